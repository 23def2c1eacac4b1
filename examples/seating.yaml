# Twelve guests sit at three tables of four. Friends should share a table, and some people must not.
name: seating
domain:
  permutations:
    items: [Ada, Ben, Cleo, Dev, Edith, Femi, Gus, Hana, Ivo, June, Kofi, Lena]
data:
  couples: [[Ada, Ben], [Edith, Femi], [June, Kofi]]
  apart: [[Cleo, Gus], [Ben, Ivo]]
  # Two guests, and how much they would like to sit together.
  friends: [[Ada, Cleo, 3], [Ada, Hana, 2], [Ben, Dev, 2], [Cleo, Dev, 1], [Cleo, Lena, 3], [Dev, Gus, 2],
            [Edith, Gus, 1], [Edith, Lena, 2], [Femi, Ivo, 3], [Gus, Ivo, 2], [Hana, June, 3], [Kofi, Lena, 1]]
series:
  # Seats 0 to 3 are the first table, so guest i sits at table pos(i) // 4, counting from 0.
  - name: table
    formula: p // 4 + 1
objectives:
  - name: pleasure
    maximize: sum(joy * (pos(a) // 4 == pos(b) // 4) for a, b, joy in friends)
constraints:
  - name: couples together
    require: all(pos(a) // 4 == pos(b) // 4 for a, b in couples)
  - name: kept apart
    require: all(pos(a) // 4 != pos(b) // 4 for a, b in apart)
