package branch

import (
	"bytes"
	"crypto/sha256"
	"encoding/gob"
	"errors"
	"fmt"
	"math/big"
	"math/rand/v2"
	"slices"

	"github.com/permopt/permopt/solver/internal/model"
)

// A note is a checkpoint, a helper's report or the leader's reply, as gob encodes it. Checkpoints are
// stored, so its fields keep their names.
type note struct {
	Mark  fingerprint
	Level model.Level // of the round
	Open  []branching // tasks, encoded
	Best  model.Point // may be nil
	Count *big.Int    // outside the open subtrees; in a report, since the last
	Nodes int64       // in a checkpoint, of the round; in a report, since the last

	Pace   savedPace // only in a checkpoint
	Listed int64

	Points       []int // only in a report: those listed since the last, end to end
	Spare        int   // of its first subtrees that a report offers, and that the reply takes
	First, Leave bool

	tasks []task
	idle  bool // the helper has no work after this reply
}

// A branching is a task whose path begins like that of the task before it.
type branching struct {
	Keep           int   // placements of that path
	Steps          []int // further ones, as position and rank
	Position, Rank int
	Bound          float64
}

type savedPace struct {
	Base, Reach, Factor float64
	Nodes               int64
}

func (p pace) save() savedPace    { return savedPace{p.base, p.reach, p.factor, p.nodes} }
func (p savedPace) restore() pace { return pace{p.Base, p.Reach, p.Factor, p.Nodes} }

func (n *note) encode(mark fingerprint) []byte {
	n.Mark, n.Open = mark, make([]branching, len(n.tasks))
	var before []placement
	for i, t := range n.tasks {
		b := branching{Keep: commonLength(before, t.path), Position: t.position, Rank: t.rank, Bound: t.bound}
		for _, step := range t.path[b.Keep:] {
			b.Steps = append(b.Steps, step.position, step.rank)
		}
		n.Open[i], before = b, t.path
	}
	var data bytes.Buffer
	if err := gob.NewEncoder(&data).Encode(n); err != nil {
		panic(err) // only a type that gob cannot encode
	}
	return data.Bytes()
}

func commonLength(a, b []placement) int {
	most := min(len(a), len(b))
	if most == 0 || &a[0] == &b[0] {
		return most
	}
	length := 0
	for length < most && a[length] == b[length] {
		length++
	}
	return length
}

var errForeign = errors.New("the note is not about this tree")

func decode(data []byte, d *model.Domain, mark fingerprint) (*note, error) {
	n := &note{}
	if err := gob.NewDecoder(bytes.NewReader(data)).Decode(n); err != nil {
		return nil, err
	}
	isRank := func(rank int) bool { return 0 <= rank && rank < len(d.Values) }
	arePoints := func(ranks []int) bool {
		return len(ranks)%d.N == 0 && !slices.ContainsFunc(ranks, func(rank int) bool { return !isRank(rank) })
	}
	if n.Mark != mark || !arePoints(n.Points) || !arePoints(n.Best) || len(n.Best) > d.N || n.Spare < 0 {
		return nil, errForeign
	}
	fits := func(p placement) bool { return 0 <= p.position && p.position < d.N && isRank(p.rank) }
	var path []placement
	for _, b := range n.Open {
		last := placement{b.Position, b.Rank}
		if b.Keep < 0 || b.Keep > len(path) || len(b.Steps)%2 != 0 || last != nowhere && !fits(last) {
			return nil, errForeign
		}
		if b.Keep < len(path) {
			path = slices.Clip(path[:b.Keep]) // earlier tasks still need the rest
		}
		for step := range slices.Chunk(b.Steps, 2) {
			path = append(path, placement{step[0], step[1]})
			if !fits(path[len(path)-1]) {
				return nil, errForeign
			}
		}
		n.tasks = append(n.tasks, task{path, child{last, b.Bound}})
	}
	return n, nil
}

// A fingerprint tells whether two runs, perhaps of two releases, mean the same by a subtree and a level.
type fingerprint [sha256.Size]byte

const (
	// Raise this when an engine changes which mirror images it leaves out, or a field of a note its meaning.
	treeVersion = 1
	// Models are compared by their values at so many points, whatever parts they are made of.
	probePoints = 4
)

func fingerprintOf(t *tree, engine string) fingerprint {
	m, sum := t.model, sha256.New()
	fmt.Fprintln(sum, treeVersion, engine, t.best != nil, t.tally != nil, m.N, m.Values, m.Stock, m.Supply, m.Subset)
	random, p := rand.NewPCG(treeVersion, 0), model.NewPartial(m.Domain)
	for range probePoints {
		p.Undo(0)
		for i := range m.N {
			rank := int(random.Uint64() % uint64(len(m.Values)))
			for !p.Allows(i, rank) {
				rank = (rank + 1) % len(m.Values)
			}
			p.Place(i, rank)
		}
		fmt.Fprintln(sum, m.Objective().Eval(p.Point))
		for _, c := range m.Constraints {
			fmt.Fprintln(sum, c.Lo, c.Hi, c.Eval(p.Point))
		}
	}
	return fingerprint(sum.Sum(nil))
}
