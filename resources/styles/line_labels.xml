  <labeling type="simple">
    <settings>
      <text-style fieldName="$text" isExpression="1" fontSize="7" fontSizeUnit="Point"
                  fontWeight="50" textColor="$colour" textOpacity="1">
        <text-buffer bufferDraw="1" bufferSize="0.6" bufferSizeUnits="MM" bufferNoFill="0"
                     bufferColor="255,255,255,255" bufferOpacity="0.9" bufferJoinStyle="128"/>
      </text-style>
      <!-- Curved, on the line itself, and repeated so that one is always in view. -->
      <placement placement="3" placementFlags="1" repeatDistance="120" repeatDistanceUnits="MM"
                 maxCurvedCharAngleIn="35" maxCurvedCharAngleOut="-35" priority="5"
                 lineAnchorPercent="0.5" lineAnchorType="0"/>
      <rendering drawLabels="1" obstacle="0" upsidedownLabels="0" minFeatureSize="6"/>
      <dd_properties>
        <Option type="Map">
          <Option type="Map" name="properties">
            <Option type="Map" name="Bold">
              <Option type="bool" name="active" value="true"/>
              <Option type="QString" name="expression" value="$major"/>
              <Option type="int" name="type" value="3"/>
            </Option>
            <Option type="Map" name="Priority">
              <Option type="bool" name="active" value="true"/>
              <Option type="QString" name="expression" value="if($major, 8, 5)"/>
              <Option type="int" name="type" value="3"/>
            </Option>
          </Option>
          <Option type="QString" name="type" value="collection"/>
        </Option>
      </dd_properties>
    </settings>
  </labeling>
