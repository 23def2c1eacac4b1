# Nine players make three teams of three. The strongest team should be as weak as it can be.
name: even teams
variables: [red1, red2, red3, blue1, blue2, blue3, green1, green2, green3]
domain:
  permutations:
    items: [Ada, Bo, Cyril, Dana, Emil, Farah, Gus, Hana, Ivo]
data:
  rating: [91, 84, 77, 73, 68, 62, 55, 49, 40]
objectives:
  - name: strongest team
    minimize: max(sum(rating[x[3*t + s]] for s in range(3)) for t in range(3))
constraints:
  - name: Ada plays with Bo
    require: pos('Ada') // 3 == pos('Bo') // 3
