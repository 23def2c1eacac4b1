# A van leaves the depot, calls at each stop within its time window, and returns. Times are minutes.
#   permopt solve examples/deliveries.yaml --items examples/stops.csv --data travel=examples/travel.csv
name: deliveries
series:
  # A van that comes early waits.
  - name: visit
    formula: 0 if p == 0 else max(before + travel[x[p-1], x[p]], opens[x[p]])
objectives:
  # x[-1] is the last stop, so the sum includes the way home.
  - name: driving time
    minimize: sum(travel[x[p-1], x[p]] for p in range(n))
constraints:
  - x[0] == 'Depot'
  - name: in time
    require: all(visit[p] <= closes[x[p]] for p in range(n))
