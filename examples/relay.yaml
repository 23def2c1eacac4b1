# Pick four of six swimmers for a medley relay, one for each stroke.
name: medley relay
variables: [backstroke, breaststroke, butterfly, freestyle]
domain:
  permutations:
    items: [Alba, Bea, Carys, Dina, Elif, Freya]
    length: 4
data:
  # Seconds for 100 m: a row for each swimmer, a column for each stroke.
  best:
    - [66.4, 75.1, 63.9, 58.2]
    - [65.8, 78.3, 66.0, 59.9]
    - [69.5, 73.6, 67.2, 60.4]
    - [67.1, 74.0, 64.5, 57.6]
    - [70.2, 79.8, 65.1, 59.0]
    - [66.9, 76.7, 68.3, 61.2]
series:
  - name: split
    formula: best[x[p], p]
objectives:
  - name: seconds
    minimize: sum(best[x[p], p] for p in range(n))
