<layer class="SimpleMarker" enabled="1">
  <Option type="Map">
    <Option type="QString" name="name" value="$shape"/>
    <Option type="QString" name="color" value="$colour"/>
    <Option type="QString" name="size" value="$size_mm"/>
    <Option type="QString" name="size_unit" value="MM"/>
    <Option type="QString" name="outline_color" value="$edge"/>
    <Option type="QString" name="outline_width" value="$edge_mm"/>
    <Option type="QString" name="outline_width_unit" value="MM"/>
  </Option>
</layer>
