  <labeling type="simple">
    <settings>
      <text-style fieldName="$text" isExpression="1" fontSize="7.5" fontSizeUnit="Point"
                  fontWeight="50" textColor="$colour" textOpacity="1">
        <text-buffer bufferDraw="1" bufferSize="0.7" bufferSizeUnits="MM" bufferNoFill="0"
                     bufferColor="255,255,255,255" bufferOpacity="0.9" bufferJoinStyle="128"/>
      </text-style>
      <placement placement="0" dist="1.8" distUnits="MM" priority="4"/>
      <rendering drawLabels="1" obstacle="1" limitNumLabels="1" maxNumLabels="300"/>
    </settings>
  </labeling>
