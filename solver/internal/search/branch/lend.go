package branch

import (
	"math"
	"slices"
	"time"
)

// A loan is the work that a helper had open at its last report. Each report replaces it and adds what
// was found in between, in one step. So if the helper is lost, the loan goes back to the queue and
// nothing is counted twice.
type loan struct {
	tasks []task
	bound float64
}

func loanOf(tasks []task) loan { return loan{tasks, leastBound(tasks)} }

// An idle helper's report is answered once there is work, or after this long.
const idleWait = 200 * time.Millisecond

// Answer takes a helper's report, each only once, and returns the reply. That sends the helper away if
// the search is over, or if it is not a search of the same tree.
func (f *Frontier) Answer(helper string, data []byte) []byte {
	t, reply := f.settle(helper, data)
	if t == nil {
		f.Dismiss(helper)
		return (&note{Leave: true}).encode(fingerprint{})
	}
	if reply == nil {
		reply = t.queue.awaitLoan(helper)
	}
	if t.best != nil {
		reply.Best = t.best.Point()
		t.publishBound()
	}
	return reply.encode(f.mark())
}

// settle books a report. It returns no tree if the helper is to leave, and no reply if that is idle.
func (f *Frontier) settle(helper string, data []byte) (t *tree, reply *note) {
	f.books.Lock()
	defer f.books.Unlock()
	t = f.tree
	if t == nil || t.run.Stopped() {
		return nil, nil
	}
	report, err := decode(data, t.model.Domain, f.mark())
	if err != nil || report.First == t.queue.knows(helper) {
		return nil, nil
	}
	t.absorb(report) // before its subtrees close
	t.run.Spend(report.Nodes)
	if report.Leave {
		return nil, nil
	}
	taken := t.queue.renew(helper, report.tasks, report.Spare)
	if len(report.tasks) == 0 {
		return t, nil
	}
	return t, &note{Spare: taken}
}

// Dismiss takes back what a helper holds. Its later reports are ignored.
func (f *Frontier) Dismiss(helper string) {
	f.books.Lock()
	defer f.books.Unlock()
	if f.tree == nil {
		return
	}
	q := &f.tree.queue
	q.mu.Lock()
	defer q.mu.Unlock()
	q.tasks = append(q.tasks, q.loans[helper].tasks...)
	delete(q.loans, helper)
	q.review()
	q.changed.Broadcast()
}

func (q *queue) knows(helper string) bool {
	q.mu.Lock()
	defer q.mu.Unlock()
	_, known := q.loans[helper]
	return known
}

// renew replaces a helper's loan. If the queue is short of tasks, it takes some of the first,
// which are spare, and returns how many. The helper keeps at least half.
func (q *queue) renew(helper string, open []task, spare int) (taken int) {
	q.mu.Lock()
	defer q.mu.Unlock()
	taken = max(0, min(q.waiting+len(q.loans)-len(q.tasks), spare, len(open)/2))
	q.tasks = append(q.tasks, open[:taken]...)
	q.loans[helper] = loanOf(open[taken:])
	q.review()
	q.changed.Broadcast()
	return taken
}

func (q *queue) awaitLoan(helper string) *note {
	timeout := time.After(idleWait)
	for {
		if reply := q.lend(helper); reply != nil {
			return reply
		}
		select {
		case <-q.stocked:
		case <-timeout:
			return &note{}
		}
	}
}

// lend gives an idle helper the task nearest the root, which likely holds the most work. From a long
// queue, such as a checkpoint leaves, it adds a fair share. It returns nil if there is no task.
func (q *queue) lend(helper string) *note {
	q.mu.Lock()
	defer q.mu.Unlock()
	held, known := q.loans[helper]
	if q.over || len(q.tasks) == 0 || !known || !math.IsInf(held.bound, 1) {
		return nil
	}
	slices.SortStableFunc(q.tasks, func(a, b task) int { return len(a.path) - len(b.path) })
	share := min(1+len(q.tasks)/(2*(len(q.loans)+len(q.held))), mostLent)
	lent := slices.Clone(q.tasks[:share])
	q.tasks, q.loans[helper] = q.tasks[share:], loanOf(lent)
	q.review()
	return &note{Level: q.level, tasks: lent}
}

// So many paths of the greatest length keep a reply well below a megabyte.
const mostLent = 64
