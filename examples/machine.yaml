# One machine makes six orders. Changing over takes time, and each hour late has a price.
name: paint line
domain:
  permutations:
    items: [doors, frames, panels, rails, shelves, trays]
data:
  hours: [4, 2, 3, 1, 5, 2]
  due: [8, 6, 16, 5, 22, 12]
  price: [3, 2, 1, 4, 1, 2]
  # Hours to change from the order of the row to that of the column.
  changeover:
    - [0, 1, 2, 2, 3, 1]
    - [1, 0, 2, 1, 3, 2]
    - [3, 3, 0, 2, 1, 3]
    - [2, 1, 1, 0, 2, 2]
    - [4, 4, 2, 3, 0, 4]
    - [1, 2, 1, 2, 2, 0]
series:
  - name: finish
    formula: before + hours[x[p]] + (changeover[x[p-1], x[p]] if p > 0 else 0)
  - name: late
    formula: max(0, finish[p] - due[x[p]])
objectives:
  - name: cost of lateness
    minimize: sum(price[x[p]] * late[p] for p in range(n))
constraints:
  - pos('frames') < pos('doors')
