# The running order of a concert: small steps in tempo, and a rest for each singer between two songs.
name: running order
domain:
  permutations:
    items: [Overture, Night Train, Blue Hour, Paper Boats, Wildfire, Slow River, Carousel, Last Light]
data:
  tempo: [112, 128, 72, 96, 140, 66, 120, 104]
  singer: [band, Mia, Mia, Tom, Tom, Ros, Ros, Mia]
series:
  - name: bpm
    formula: tempo[x[p]]
objectives:
  - name: changes of tempo
    minimize: sum(abs(tempo[x[p+1]] - tempo[x[p]]) for p in range(n - 1))
constraints:
  - x[0] == 'Overture'
  - name: a fast finish
    require: tempo[x[-1]] >= 120
  - name: singers rest
    require: all(singer[x[p]] != singer[x[p+1]] for p in range(n - 1))
