<!DOCTYPE qgis PUBLIC 'http://mrcc.com/qgis.dtd' 'SYSTEM'>
<qgis version="3.22.0" styleCategories="Symbology|Labeling|Fields|CustomProperties" labelsEnabled="$labelled">
  <customproperties>
    <Option type="Map">
      <Option type="QString" name="settlement_contours/title" value="$title"/>
    </Option>
  </customproperties>
$renderer
$labeling
  <aliases>$aliases</aliases>
</qgis>
