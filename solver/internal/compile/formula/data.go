package formula

import (
	"errors"
	"fmt"
	"math"
	"reflect"
	"strconv"

	"github.com/permopt/permopt/solver/internal/model/ratio"
)

// The limits on the data of a problem.
const (
	maxDataEntries = 30_000_000
	maxDataDepth   = 8
)

// A DataError refuses an entry of the data.
type DataError struct {
	Path string // from the name on, such as "setup[2][0]"
	Err  error
}

// AddData makes a number, a text or a list of any of them known to formulas.
func (s *Scope) AddData(name string, entry any) *DataError {
	v, err := s.data(name, entry, 0)
	if err != nil {
		err.Path = name + err.Path
		return err
	}
	s.names[name] = v
	return nil
}

func (s *Scope) data(name string, entry any, depth int) (value, *DataError) {
	x, isNumber := asNumber(entry)
	switch given := reflect.ValueOf(entry); {
	case isNumber && math.Abs(x) <= maxMagnitude:
		return value{number: ratio.Spelled(x)}, nil
	case isNumber:
		return value{}, &DataError{Err: fmt.Errorf("%v is not a finite number of at most %v in size: to forbid a choice, write a constraint", x, maxMagnitude)}
	case given.CanInt() || given.CanUint():
		return value{}, &DataError{Err: fmt.Errorf("the integer %v is too large for a double", entry)}
	case given.Kind() == reflect.String:
		return s.text(name, given.String()), nil
	case given.Kind() != reflect.Slice && given.Kind() != reflect.Array:
		return value{}, &DataError{Err: errors.New("want a number, a text or a list")}
	case depth == maxDataDepth:
		return value{}, &DataError{Err: fmt.Errorf("lists nest past the limit of %d levels", maxDataDepth)}
	default:
		return s.dataList(name, given, depth)
	}
}

func (s *Scope) dataList(name string, given reflect.Value, depth int) (value, *DataError) {
	s.dataEntries += given.Len()
	if s.dataEntries > maxDataEntries {
		return value{}, &DataError{Err: fmt.Errorf("the data pass the limit of %d entries in all", maxDataEntries)}
	}
	if given.Len() > stepsPerPoll/8 && s.stopped() {
		return value{}, &DataError{Err: ErrStopped}
	}
	if numbers := asNumbers(given); numbers != nil {
		return value{list: listOfNumbers(name, numbers)}, nil
	}
	entries := make([]value, given.Len())
	for i := range entries {
		var err *DataError
		entries[i], err = s.data(name, given.Index(i).Interface(), depth+1)
		if err != nil {
			err.Path = "[" + strconv.Itoa(i) + "]" + err.Path
			return value{}, err
		}
	}
	return value{list: listOf(name, entries)}, nil
}

func listOfNumbers(name string, numbers []float64) *list {
	at := func(i int) value { return value{number: ratio.Spelled(numbers[i])} }
	return &list{name: name, size: len(numbers), at: at, numbers: numbers}
}

// asNumbers returns a list that holds nothing but usable numbers, or else nil.
func asNumbers(given reflect.Value) []float64 {
	entry := func(i int) any { return given.Index(i).Interface() }
	if decoded, ok := given.Interface().([]any); ok { // as JSON gives it, and far quicker
		entry = func(i int) any { return decoded[i] }
	}
	numbers := make([]float64, given.Len())
	for i := range numbers {
		x, isNumber := asNumber(entry(i))
		if !isNumber || !(math.Abs(x) <= maxMagnitude) {
			return nil
		}
		numbers[i] = x
	}
	return numbers
}

// asNumber takes any number of Go that a double holds, and a truth as 0 or 1.
func asNumber(entry any) (x float64, ok bool) {
	const wholeLimit = 1 << 53
	switch given := reflect.ValueOf(entry); {
	case given.Kind() == reflect.Float64:
		return given.Float(), true
	case given.Kind() == reflect.Float32: // it means its own shortest spelling
		x, _ = strconv.ParseFloat(strconv.FormatFloat(given.Float(), 'e', -1, 32), 64)
		return x, true
	case given.CanInt():
		return float64(given.Int()), -wholeLimit <= given.Int() && given.Int() <= wholeLimit
	case given.CanUint():
		return float64(given.Uint()), given.Uint() <= wholeLimit
	case given.Kind() == reflect.Bool:
		return boolean(given.Bool()).number.Float(), true
	}
	return 0, false
}

// text returns the number of an item, or else that of a category of the named list.
func (s *Scope) text(name, text string) value {
	if item, isItem := s.items[text]; isItem {
		return integer(item)
	}
	if _, known := s.categories[text]; !known {
		s.categories[text] = firstCategory - len(s.categories)
	}
	return value{number: ratio.Int(s.categories[text]), category: name}
}
