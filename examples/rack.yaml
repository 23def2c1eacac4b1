# Eight machines go onto the two sides of a four-shelf rack. The values are their masses in kg.
name: rack
variables: [left1, right1, left2, right2, left3, right3, left4, right4]
domain:
  permutations:
    values: [12, 18, 23, 27, 34, 41, 48, 56]
objectives:
  # The shelves are 0.2, 0.7, 1.2 and 1.7 m above the floor.
  - name: tipping moment
    minimize:
      formula: 0.2*(left1 + right1) + 0.7*(left2 + right2) + 1.2*(left3 + right3) + 1.7*(left4 + right4)
constraints:
  - name: sides even
    expression:
      formula: (left1 + left2 + left3 + left4) - (right1 + right2 + right3 + right4)
    min: -2
    max: 2
  - name: bottom shelf
    expression: {formula: left1 + right1}
    max: 90
  - name: second shelf
    expression: {formula: left2 + right2}
    max: 75
  - name: lifted by hand
    expression: {formula: left4}
    max: 15
