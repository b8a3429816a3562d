<layer class="SimpleFill" enabled="1">
  <Option type="Map">
    <Option type="QString" name="color" value="$colour"/>
    <Option type="QString" name="style" value="$pattern"/>
    <Option type="QString" name="outline_color" value="$edge"/>
    <Option type="QString" name="outline_width" value="$edge_mm"/>
    <Option type="QString" name="outline_width_unit" value="MM"/>
    <Option type="QString" name="joinstyle" value="miter"/>
  </Option>
</layer>
