  <renderer-v2 type="RuleRenderer" symbollevels="0" enableorderby="$ordered">
    <rules key="root">$rules</rules>
    <symbols>$symbols</symbols>
    <orderby><orderByClause asc="1" nullsFirst="0">$order</orderByClause></orderby>
  </renderer-v2>
