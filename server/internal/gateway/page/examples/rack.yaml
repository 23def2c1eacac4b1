# Five machines go into a rack. Heavy ones should be low, and those that are often serviced should be high.
# The two aims pull apart, so the answer is a list of trade-offs.
name: rack
variables: [floor, knee, hip, chest, eye]
domain:
  permutations:
    items: [battery, storage, server, switch, console]
data:
  kg: [56, 41, 27, 12, 18]
  visits: [2, 9, 6, 1, 7]
  height: [0.2, 0.5, 0.9, 1.3, 1.6]
objectives:
  - name: tipping moment
    minimize: sum(height[p] * kg[x[p]] for p in range(n))
  - name: stooping
    minimize: sum((1.6 - height[p]) * visits[x[p]] for p in range(n))
