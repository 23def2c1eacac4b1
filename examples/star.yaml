# Put 1 to 12 on a six-pointed star so that each of its lines, and its six tips, add up to 26.
#
#         a
#   b   c   d   e
#     f       g
#   h   i   j   k
#         l
name: magic star
variables: [a, b, c, d, e, f, g, h, i, j, k, l]
domain:
  permutations:
    values: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12]
constraints:
  - {expression: {formula: a + c + f + h}, min: 26, max: 26}
  - {expression: {formula: a + d + g + k}, min: 26, max: 26}
  - {expression: {formula: h + i + j + k}, min: 26, max: 26}
  - {expression: {formula: b + c + d + e}, min: 26, max: 26}
  - {expression: {formula: b + f + i + l}, min: 26, max: 26}
  - {expression: {formula: e + g + j + l}, min: 26, max: 26}
  - {name: tips, expression: {formula: a + b + e + h + k + l}, min: 26, max: 26}
