package servecmd

import (
	"fmt"
	"strconv"
	"time"

	"github.com/permopt/permopt/cmd/permopt/internal/cli"
	"github.com/permopt/permopt/server"
)

// A limitFlag sets one of the server's limits to a positive value, or lifts it with "none".
type limitFlag[T ~int | ~int64] struct {
	value         *T
	kind, example string
	parse         func(string) (T, error)
	format        func(T) string
}

func countLimit(value *int) limitFlag[int] {
	return limitFlag[int]{value, "count", "100", strconv.Atoi, strconv.Itoa}
}

func timeLimit(value *time.Duration) limitFlag[time.Duration] {
	return limitFlag[time.Duration]{value, "duration", "90s or 12h", cli.ParseDuration, time.Duration.String}
}

func sizeLimit(value *int64) limitFlag[int64] {
	parse := func(text string) (int64, error) {
		var size cli.ByteSize
		err := size.Set(text)
		return int64(size), err
	}
	format := func(size int64) string {
		if size%(1<<30) == 0 {
			return fmt.Sprintf("%dGiB", size>>30)
		}
		return fmt.Sprintf("%gMiB", float64(size)/(1<<20))
	}
	return limitFlag[int64]{value, "size", "512MB or 2GiB", parse, format}
}

func (l limitFlag[T]) Type() string { return l.kind }

func (l limitFlag[T]) String() string {
	if *l.value == server.Unlimited {
		return "none"
	}
	if *l.value == 0 { // the default follows from another limit
		return "0"
	}
	return l.format(*l.value)
}

func (l limitFlag[T]) Set(text string) error {
	value, err := l.parse(text)
	switch {
	case text == "none":
		value = server.Unlimited
	case err != nil || value <= 0:
		return fmt.Errorf("give a %s above 0, such as %s, or none", l.kind, l.example)
	}
	*l.value = value
	return nil
}
