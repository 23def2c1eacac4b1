# 30 seedlings are ranked by height; those of equal height share the mean of their ranks.
# The 14 that had a new fertiliser have ranks that add up to 274.5. How many choices of 14 do as well?
name: choices with as great a rank sum
domain:
  permutations: # 1 marks a fertilised seedling
    values: [0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1]
constraints:
  - name: rank sum
    expression:
      linear: [1, 2, 3.5, 3.5, 5, 6, 8, 8, 8, 10, 11, 12, 13.5, 13.5, 15,
               16, 17, 18, 20, 20, 20, 22, 23, 24.5, 24.5, 26, 27, 28, 29, 30]
    min: 274.5
