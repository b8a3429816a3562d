<layer class="SimpleLine" enabled="1">
  <Option type="Map">
    <Option type="QString" name="line_color" value="$colour"/>
    <Option type="QString" name="line_style" value="$pattern"/>
    <Option type="QString" name="line_width" value="$width_mm"/>
    <Option type="QString" name="line_width_unit" value="MM"/>
    <Option type="QString" name="capstyle" value="flat"/>
    <Option type="QString" name="joinstyle" value="round"/>
  </Option>
</layer>
