# Two tasters rank 15 coffees. In the order of the first, the second gave the ranks
#   3 1 6 2 9 4 12 5 7 14 8 11 15 10 13,
# so the products of the two ranks add up to 1177. How many rankings agree at least as well?
name: rankings that agree at least as well
domain:
  permutations:
    values: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15]
constraints:
  - name: sum of rank products
    expression:
      linear: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15]
    min: 1177
