  <renderer-v2 type="singleSymbol"><symbols>$symbols</symbols></renderer-v2>
