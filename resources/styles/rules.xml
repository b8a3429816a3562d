  <renderer-v2 type="RuleRenderer" symbollevels="0">
    <rules key="root">$rules</rules>
    <symbols>$symbols</symbols>
  </renderer-v2>
