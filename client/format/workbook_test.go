package format

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"
)

// workbook returns an .xlsx file with an empty first sheet, and then sheets named A, B, ….
func workbook(t *testing.T, sheets ...[][]any) string {
	t.Helper()
	book := excelize.NewFile()
	whole, err := book.NewStyle(&excelize.Style{NumFmt: 1}) // shows no decimals
	for i, rows := range sheets {
		name := string(rune('A' + i))
		if _, err = book.NewSheet(name); err == nil {
			err = book.SetColStyle(name, "B", whole)
		}
		for r := 0; r < len(rows) && err == nil; r++ {
			cell, _ := excelize.CoordinatesToCellName(1, r+1)
			err = book.SetSheetRow(name, cell, &rows[r])
		}
	}
	var file bytes.Buffer
	if err != nil || book.Write(&file) != nil {
		t.Fatal("cannot write the workbook:", err)
	}
	return file.String()
}

func TestWorkbooks(t *testing.T) {
	day := time.Date(2025, 3, 1, 0, 0, 0, 0, time.UTC)
	third := 0.1
	first := [][]any{{"Set 7"}, {}, {"blade", "reading", "tested"}, {"A1", 99.5, day}, {"A2", third + 0.2, day.AddDate(0, 1, 0)}, {"A3", "100", day}}
	second := [][]any{{"cell", "mAh"}, {"x", 5}, {"y", "#DIV/0!"}, {"z", 7}}
	file := workbook(t, first, second)
	if got, err := describeItems(file, ItemOptions{}); !strings.HasPrefix(got, `reading/: A1=99.5 A2=0.3 A3=100 ! the sheet "A" is read`) {
		t.Errorf("got %q, %v", got, err)
	}
	for sheet, want := range map[string]string{"b": `line 3, column 2: "#DIV/0!" is not a number`, "C": `there is no sheet "C"`} {
		if _, err := describeItems(file, ItemOptions{Sheet: sheet}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("sheet %s: got %v, want %s", sheet, err, want)
		}
	}
}

func TestAWorkbookIsLimitedAfterUnpacking(t *testing.T) {
	var file bytes.Buffer
	packer := zip.NewWriter(&file)
	part, err := packer.Create("xl/worksheets/sheet1.xml")
	for i := 0; i <= maxUnpackedBytes>>20 && err == nil; i++ {
		_, err = part.Write(make([]byte, 1<<20))
	}
	if err != nil || packer.Close() != nil {
		t.Fatal(err)
	}
	if _, err := ReadItems(&file, ItemOptions{}); err == nil || !strings.Contains(err.Error(), "MiB unpacked") {
		t.Errorf("got %v", err)
	}
}

func TestCellsAreNotMisreadForTheirLooks(t *testing.T) {
	for _, c := range []struct {
		value  any
		look   string
		hidden bool
		want   string
	}{
		{1200, "0,", false, "A=1.125 B=1200 C=3"},
		{1200.5, "_-* #,##0_-", false, "B=1200.5"},
		{0.125, "0%", false, "B=0.125"},
		{2, `0" kg"`, false, "this is in kg, not in g"},
		{45424, "dd.mm", false, `"12.05 (a date)" is not a number`},
		{45424, "mmm yy", false, `"May 24" is not a number`},
		{true, "General", false, `"TRUE" is not a number`},
		{"1,5", "@", false, "make them all numbers"},
		{2, "0", true, "B=2 C=3 ! line 3, column 1: this row is hidden"},
	} {
		book, err := excelize.OpenReader(strings.NewReader(workbook(t, [][]any{{"blade", "mass (g)"}, {"A", 1.125}, {"B", c.value}, {"C", 3}})))
		if err != nil {
			t.Fatal(err)
		}
		var file strings.Builder
		style, err := book.NewStyle(&excelize.Style{CustomNumFmt: &c.look})
		if err = errors.Join(err, book.SetCellStyle("A", "B3", "B3", style), book.SetRowVisible("A", 3, !c.hidden), book.Write(&file)); err != nil {
			t.Fatal(err)
		}
		// A decimal comma is how the user sees the numbers, and must not change those that are stored.
		got, err := describeItems(file.String(), ItemOptions{Decimal: ','})
		if !strings.Contains(fmt.Sprint(got, err), c.want) {
			t.Errorf("%v as %s: got %q, %v; want %q", c.value, c.look, got, err, c.want)
		}
	}
}
