package format

import (
	"slices"
	"strings"
	"unicode"
)

// The words that tell what a column or a row holds, in lower case.
const (
	quantityWords = " mass masses weight weights w moment moments cap capacity capacities value values " +
		"masse gewicht poids masa massa peso kapazität capacité capacidad маса масса вага вес момент ємність емкость ёмкость "
	labelWords = " id no nr num number # № n index serial sn label name blade cell item part slot position pos " +
		"schaufel zelle aube номер лопатка "
	nameWords    = " name names item items "
	summaryWords = " total totals subtotal sum mean average avg median std stdev stddev deviation variance summe gesamt mittel mittelwert somme moyenne " +
		"итого всего сумма разом усього сума "
	statisticWords = " min max minimum maximum range spread count sd σ target tolerance limit "
	ratingWords    = " nominal rated rating design spec stated claimed target gross tare nenn "
	readingWords   = " test tested measured measurement result reading actual real net "
	companionWords = " grand overall all of dev standard st pack "
	placeWords     = " slot position pos place group "
	countWords     = " qty quantity count pcs pieces anzahl stück "
	unitWords      = " unit units uom einheit unité unidad "
)

func among(words, word string) bool { return strings.Contains(words, " "+word+" ") }

func wordsOf(text string) []string {
	return strings.FieldsFunc(strings.ToLower(text), func(c rune) bool { return !unicode.IsLetter(c) && c != '#' && c != '№' })
}

// mentions reports whether text holds one of the words.
func mentions(words, text string) bool {
	return slices.ContainsFunc(wordsOf(text), func(part string) bool { return among(words, part) })
}

// onlyWords reports whether text holds no other words than these.
func onlyWords(words, text string) bool {
	return !slices.ContainsFunc(wordsOf(text), func(part string) bool { return !among(words, part) })
}

func namesQuantity(heading string) bool { return mentions(quantityWords, heading) }

// measures reports whether a heading names a quantity, or has the unit of one.
func measures(heading string) bool {
	_, unit := splitHeading(heading)
	return namesQuantity(heading) || among(measureUnits, unitKey(unit))
}
