<!DOCTYPE qgis PUBLIC 'http://mrcc.com/qgis.dtd' 'SYSTEM'>
<qgis version="3.22.0" styleCategories="Symbology|CustomProperties">
  <customproperties>
    <Option type="Map">
      <Option type="QString" name="settlement_contours/title" value="$title"/>
    </Option>
  </customproperties>
  <pipe>
    <rasterrenderer type="singlebandpseudocolor" band="1" alphaBand="-1" opacity="0.7"
                    classificationMin="$low" classificationMax="$high">
      <rastershader>
        <colorrampshader colorRampType="DISCRETE" classificationMode="2" clip="0"
                         minimumValue="$low" maximumValue="$high">$items</colorrampshader>
      </rastershader>
    </rasterrenderer>
  </pipe>
</qgis>
