# Three teams of three, as even as can be, each with a keeper. The players come from a table:
#   permopt solve examples/teams.yaml --items examples/players.csv
name: fair teams
series:
  # Positions 0 to 2 are the first team.
  - name: team
    formula: p // 3 + 1
  - name: strength
    size: 3
    formula: sum(skill[i] for i in x[3*p:3*p+3])
objectives:
  - name: strongest less weakest
    minimize: max(strength) - min(strength)
constraints:
  - name: a keeper in each team
    require: all(any(role[i] == 'keeper' for i in x[3*t:3*t+3]) for t in range(3))
