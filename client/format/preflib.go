package format

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	permoptv1 "github.com/permopt/permopt/api/permopt/v1"
)

const (
	maxVoters      = 1_000_000_000_000 // keeps every count an integer that a double holds
	maxRankedPairs = 2_000_000_000     // over all lines; counting them takes a few seconds
)

// An election is a file of PrefLib (Mattei and Walsh, "PrefLib: a library for preferences"): the
// candidates, then lines of "count: best, {tied, tied}, worst".
type election struct {
	*source
	title      string
	names      []string
	index      map[string]int // of each candidate, by its number in the file
	candidates int            // as the header says, or 0
	voters     word           // as the header says
	wins       [][]float64    // wins[i][j] voters rank i above j
	counted    int64          // voters
	pairs      int
}

// readPrefLib states Kemeny's problem: the order with the fewest disagreements with the voters.
// A voter's pair counts only if both are ranked and not tied.
func readPrefLib(src *source) (*permoptv1.Problem, error) {
	e := election{source: src, index: map[string]int{}}
	read := e.line
	if oldHeader.MatchString(src.text) {
		read = e.oldLine
	}
	for line := range src.lines() {
		line = line.trimmed()
		if line.text == "" {
			continue
		}
		if err := read(line); err != nil {
			return nil, err
		}
	}
	if e.wins == nil {
		return nil, e.errorAt(e.end(), "the file has no votes, such as 3: 2,1,{3,4}")
	}
	if e.voters.text != "" && e.voters.text != strconv.FormatInt(e.counted, 10) {
		e.warnAt(e.voters.at, "", "the header counts %.40s voters, but the votes add up to %d: is the file whole?", e.voters.text, e.counted)
	}
	problem := orderingProblem(e.title, e.names, "disagreements", "sum(wins[i, j] * (pos(i) > pos(j)) for i in items for j in items)")
	problem.Data.Fields["wins"] = matrixValue(e.wins)
	return problem, nil
}

var oldHeader = regexp.MustCompile(`\A\s*\d+[ \t]*\n`)

func (e *election) line(line word) error {
	before, after, found := line.cut(":")
	if line.text[0] != '#' {
		if !found {
			return e.errorAt(line.at, "want a count of voters and their order, such as 3: 2,1,{3,4}, not %.40q", line.text)
		}
		return e.vote(before, after)
	}
	key := strings.ToUpper(strings.Join(strings.Fields(before.text[1:]), " "))
	number, isName := strings.CutPrefix(key, "ALTERNATIVE NAME ")
	switch {
	case isName:
		return e.addCandidate(word{number, line.at}, after.text)
	case key == "TITLE":
		e.title = after.text
	case key == "NUMBER VOTERS":
		e.voters = after
	case key == "NUMBER ALTERNATIVES":
		return e.setCandidates(after)
	case key == "DATA TYPE" && after.text != "" && !among(" soc soi toc toi ", strings.ToLower(after.text)):
		return e.errorAt(after.at, "the type %.40q is not read: only soc, soi, toc and toi are", after.text)
	}
	return nil
}

// oldLine reads the form that PrefLib had before its headers: the number of candidates, a line
// "number,name" for each, a line of totals, and then lines of "count,order".
func (e *election) oldLine(line word) error {
	before, after, _ := line.cut(",")
	switch {
	case e.candidates == 0:
		return e.setCandidates(line)
	case len(e.names) < e.candidates:
		return e.addCandidate(before, after.text)
	case e.voters.text == "":
		e.voters = before
		return nil
	}
	return e.vote(before, after)
}

func (e *election) setCandidates(count word) error {
	n, err := strconv.Atoi(count.text)
	switch {
	case err != nil || n < 1:
		return e.errorAt(count.at, "the number of candidates is a whole number from 1, not %.40q", count.text)
	case n > maxMatrixSide:
		return e.errorAt(count.at, "%d candidates pass the limit of %d", n, maxMatrixSide)
	}
	e.candidates = n
	return nil
}

func (e *election) addCandidate(number word, name string) error {
	id := withoutZeros(number.text)
	_, repeated := e.index[id]
	switch {
	case id == "" || !allDigits(id):
		return e.errorAt(number.at, "want a candidate's number, not %.40q", id)
	case repeated:
		return e.errorAt(number.at, "candidate %.40s is named twice", id)
	case e.wins != nil:
		return e.errorAt(number.at, "the candidates must be named before the first vote")
	case len(e.names) == maxMatrixSide:
		return e.errorAt(number.at, "the candidates pass the limit of %d", maxMatrixSide)
	}
	if name == "" {
		name = id
	}
	for slices.Contains(e.names, name) { // items must differ
		name = fmt.Sprintf("%s (%s)", name, id)
	}
	e.index[id] = len(e.names)
	e.names = append(e.names, name)
	return nil
}

// closeHeader settles who stands, when the first vote comes. Without names they are 1, 2, 3, ….
func (e *election) closeHeader(at int) error {
	if len(e.names) == 0 {
		for i := range e.candidates {
			e.names = append(e.names, strconv.Itoa(i+1))
			e.index[e.names[i]] = i
		}
	}
	switch {
	case len(e.names) == 0:
		return e.errorAt(at, "a header must come first, at least a line such as # NUMBER ALTERNATIVES: 4")
	case e.candidates != 0 && e.candidates != len(e.names):
		return e.errorAt(at, "the header counts %d candidates, but names %d", e.candidates, len(e.names))
	}
	e.wins = newMatrix(len(e.names))
	return nil
}

func (e *election) vote(count, order word) error {
	if e.wins == nil {
		if err := e.closeHeader(count.at); err != nil {
			return err
		}
	}
	voters, err := strconv.ParseInt(count.text, 10, 64)
	switch {
	case err != nil || voters < 0:
		return e.errorAt(count.at, "want a count of voters, not %.40q", count.text)
	case voters > maxVoters-e.counted:
		return e.errorAt(count.at, "the voters pass the limit of %d", int64(maxVoters))
	}
	e.counted += voters
	ranking, err := e.ranking(order)
	if err != nil {
		return err
	}
	e.pairs += len(ranking) * (len(ranking) - 1) / 2
	if e.pairs > maxRankedPairs {
		return e.errorAt(count.at, "the votes pass the limit of %d ranked pairs", maxRankedPairs)
	}
	for k, above := range ranking {
		wins := e.wins[above.candidate]
		for _, below := range ranking[k+1:] {
			if below.rank != above.rank {
				wins[below.candidate] += float64(voters)
			}
		}
	}
	return nil
}

type placing struct{ candidate, rank int }

// ranking reads "2,{1,3},4", best first. Those in braces share a rank.
func (e *election) ranking(order word) ([]placing, error) {
	var ranking []placing
	seen, rank, tied := map[int]bool{}, 0, false
	for rest := order; rest.text != ""; rest = rest.trimmed() {
		length := 1
		switch c := rest.text[0]; {
		case c == ',':
		case c == '{' && !tied, c == '}' && tied:
			tied = !tied
			rank++
		case isDigit(c):
			length = len(rest.text) - len(strings.TrimLeft(rest.text, "0123456789"))
			candidate, known := e.index[withoutZeros(rest.text[:length])]
			if !known {
				return nil, e.errorAt(rest.at, "there is no candidate %.40s", rest.text[:length])
			}
			if seen[candidate] {
				return nil, e.errorAt(rest.at, "this vote ranks candidate %.40s twice", rest.text[:length])
			}
			if !tied {
				rank++
			}
			seen[candidate] = true
			ranking = append(ranking, placing{candidate, rank})
		default:
			return nil, e.errorAt(rest.at, "want a candidate's number, a comma or a brace around a tie, not %.1q", rest.text)
		}
		rest = rest.from(length)
	}
	if tied {
		return nil, e.errorAt(order.at+len(order.text), "a brace is not closed")
	}
	return ranking, nil
}
