package main

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"google.golang.org/protobuf/reflect/protoreflect"
)

// A choice is a flag that takes one of a few words.
type choice struct {
	words []string
	word  string
}

// enumChoice offers the values of an enum of the API, "auto" for METHOD_AUTO, in their order.
func enumChoice(enum protoreflect.Enum) choice {
	var c choice
	values := enum.Descriptor().Values()
	for i := 1; i < values.Len(); i++ { // 0 is UNSPECIFIED
		_, word, _ := strings.Cut(string(values.Get(i).Name()), "_")
		c.words = append(c.words, strings.ToLower(word))
	}
	c.word = c.words[0]
	return c
}

// number is the chosen value of the enum that made c.
func (c *choice) number() int32 { return int32(slices.Index(c.words, c.word) + 1) }

func (c *choice) list() string   { return strings.Join(c.words, ", ") }
func (c *choice) String() string { return c.word }
func (c *choice) Type() string   { return "name" }

func (c *choice) Set(word string) error {
	word = strings.ToLower(word)
	if !slices.Contains(c.words, word) {
		return fmt.Errorf("choose one of %s", c.list())
	}
	c.word = word
	return nil
}

// completeChoices lets the shell complete the words of every choice in cmd and below it.
func completeChoices(cmd *cobra.Command) {
	cmd.Flags().VisitAll(func(flag *pflag.Flag) {
		if c, ok := flag.Value.(*choice); ok {
			// The only error is that the command has registered its own completion.
			_ = cmd.RegisterFlagCompletionFunc(flag.Name, cobra.FixedCompletions(c.words, cobra.ShellCompDirectiveNoFileComp))
		}
	})
	for _, sub := range cmd.Commands() {
		completeChoices(sub)
	}
}

// A numberList is a flag such as 3,1,2. It also takes "[3, 1, 2]", as copied from JSON.
type numberList []float64

func (l *numberList) String() string { return string(appendNumbers(nil, *l)) }
func (l *numberList) Type() string   { return "numbers" }

func (l *numberList) Set(text string) error {
	*l = nil
	for part := range strings.SplitSeq(strings.Trim(text, "[]() \t\r\n"), ",") {
		words := strings.FieldsFunc(part, unicode.IsSpace)
		if len(words) == 0 {
			return fmt.Errorf("number %d is missing", len(*l)+1)
		}
		for _, word := range words {
			x, err := parseFinite(word)
			if err != nil {
				return err
			}
			*l = append(*l, x)
		}
	}
	return nil
}

// An optionalNumber is a flag for which 0 differs from absent.
type optionalNumber struct{ value *float64 }

func (o *optionalNumber) Type() string { return "float" }

func (o *optionalNumber) String() string {
	if o.value == nil {
		return ""
	}
	return number(*o.value)
}

func (o *optionalNumber) Set(text string) error {
	x, err := parseFinite(text)
	o.value = &x
	return err
}

func parseFinite(text string) (float64, error) {
	x, err := strconv.ParseFloat(text, 64)
	if err != nil || math.IsNaN(x) || math.IsInf(x, 0) {
		return 0, fmt.Errorf("%.40q is not a finite number", text)
	}
	return x, nil
}

// A timeSpan is a flag such as 90s or 2m. A bare number counts seconds.
type timeSpan time.Duration

// durationVar is pflag's DurationVar for a timeSpan.
func durationVar(flags *pflag.FlagSet, value *time.Duration, name string, initial time.Duration, usage string) {
	*value = initial
	flags.Var((*timeSpan)(value), name, usage)
}

func (t *timeSpan) Type() string { return "duration" }

func (t *timeSpan) String() string {
	if *t == 0 {
		return "0"
	}
	return time.Duration(*t).String()
}

func (t *timeSpan) Set(text string) error {
	span, err := parseDuration(text)
	*t = timeSpan(span)
	return err
}

func parseDuration(text string) (time.Duration, error) {
	if span, err := time.ParseDuration(text + "s"); err == nil && strings.Trim(text, "0123456789.") == "" {
		return span, nil
	}
	span, err := time.ParseDuration(text)
	if err != nil {
		return 0, fmt.Errorf("%.40q is not a time such as 10, 10s or 2m", text)
	}
	return span, nil
}

// A byteSize is a flag such as 512MB or 2GiB.
type byteSize int64

func (b *byteSize) String() string { return strconv.FormatInt(int64(*b), 10) }
func (b *byteSize) Type() string   { return "size" }

func (b *byteSize) Set(text string) error {
	units := map[string]float64{
		"": 1, "k": 1e3, "m": 1e6, "g": 1e9, "t": 1e12, "ki": 1 << 10, "mi": 1 << 20, "gi": 1 << 30, "ti": 1 << 40,
	}
	digits := strings.TrimRightFunc(text, unicode.IsLetter)
	x, err := parseFinite(strings.TrimSpace(digits))
	unit, known := units[strings.TrimSuffix(strings.ToLower(text[len(digits):]), "b")]
	if err != nil || !known || x < 0 || x*unit >= math.MaxInt64 {
		return fmt.Errorf("%.40q is not a size such as 512MB or 2GiB", text)
	}
	*b = byteSize(x * unit)
	return nil
}
