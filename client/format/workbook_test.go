package format

import (
	"archive/zip"
	"bytes"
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
