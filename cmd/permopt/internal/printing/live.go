package printing

import (
	"fmt"
	"io"
	"strings"
	"sync"
	"time"

	"github.com/permopt/permopt/cmd/permopt/internal/layout"

	permoptv1 "github.com/permopt/permopt/api/permopt/v1"
)

// livePeriod is the time between redrawings. A run that ends sooner shows no line at all.
const livePeriod = 100 * time.Millisecond

// A liveLine keeps the standing of a run on the last line of a terminal. In a pipe it does nothing.
type liveLine struct {
	terminal io.Writer
	columns  func() int // of the terminal; 0 for a pipe
	describe func(*Standing) []string

	mu    sync.Mutex
	known Standing
	start time.Time
	timer *time.Timer // nil once stopped
	drawn int         // columns
}

func startLiveLine(w io.Writer, columns func() int, describe func(*Standing) []string) *liveLine {
	l := &liveLine{terminal: w, columns: columns, describe: describe, start: time.Now()}
	if columns() > 0 {
		l.mu.Lock()
		defer l.mu.Unlock()
		l.timer = time.AfterFunc(livePeriod, l.draw)
	}
	return l
}

// around returns a sink that follows the run, and moves the line out of the way when next prints.
func (l *liveLine) around(next Sink) Sink {
	return func(event *permoptv1.Event) error {
		if event.GetResult() != nil {
			l.stop()
		}
		l.mu.Lock()
		defer l.mu.Unlock()
		l.known.update(event)
		if elapsed := event.GetElapsed().AsDuration(); elapsed > time.Since(l.start) {
			l.start = time.Now().Add(-elapsed) // a job that began before we watched
		}
		if event.GetSolutions().GetFinal() || event.GetAttempt() != nil {
			l.erase()
		}
		return next(event)
	}
}

func (l *liveLine) stop() {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.timer != nil {
		l.timer.Stop()
		l.timer = nil
	}
	l.erase()
}

func (l *liveLine) draw() {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.timer == nil {
		return
	}
	room := max(l.columns()-3, 0) // a line that wraps cannot be overwritten
	parts := append([]string{layout.Duration(time.Since(l.start))}, l.describe(&l.known)...)
	if progress := l.known.progress; progress != nil {
		parts = append(parts, layout.Nodes(progress.GetNodes()))
	}
	line := fmt.Sprintf("%.*s", room, strings.Join(parts, "   "))
	fmt.Fprintf(l.terminal, "\r%-*s", min(l.drawn, room), line)
	l.drawn = min(max(l.drawn, layout.TextWidth(line)), room)
	l.timer.Reset(livePeriod)
}

// erase overwrites the line, and the "^C" that may follow it, with spaces: every terminal knows those.
func (l *liveLine) erase() {
	if l.drawn > 0 {
		fmt.Fprintf(l.terminal, "\r%*s\r", l.drawn+len("^C"), "")
		l.drawn = 0
	}
}
