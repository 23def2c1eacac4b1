# One bench does eight jobs, one after another. Which order is the least late?
name: workshop
domain:
  permutations:
    items: [frame, paint, wiring, seats, brakes, lights, wheels, polish]
data:
  hours: [4, 2, 3, 1, 2, 1, 3, 2]
  due: [6, 9, 8, 14, 7, 12, 10, 16]
  needs: [[frame, paint], [wiring, lights], [wheels, brakes], [paint, polish]]
series:
  - name: finish
    formula: before + hours[x[p]]
  - name: late
    formula: max(0, finish[p] - due[x[p]])
objectives:
  - name: hours late
    minimize: sum(late[p] for p in range(n))
constraints:
  - all(pos(a) < pos(b) for a, b in needs)
  - x[-1] == 'polish'
