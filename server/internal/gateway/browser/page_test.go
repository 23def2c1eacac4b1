package browser

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
)

const deck = `name: deck
variables: [bow, middle, stern]
domain:
  permutations: {values: [35, 80, 95]}
objectives:
  - maximize: {linear: [4.2, 2.2, 1.2]}
constraints:
  - {name: trim, expression: {formula: stern - bow}, min: -20, max: 20}
`

func (p *tab) run(problem string) {
	p.t.Helper()
	p.click("nav > a")
	p.paste("#problem", problem)
	p.click("#run")
}

func (p *tab) runExample(name string) {
	p.t.Helper()
	p.click("nav > a")
	p.paste("#problem", "the last one")
	p.choose("#example", name)
	p.await("#problem", "objectives:")
	p.click("#run")
}

func (p *tab) want(got, want string) {
	p.t.Helper()
	if got != want {
		p.t.Errorf("got %q, want %q", got, want)
	}
}

func TestAPastedProblemEndsAsOptimal(t *testing.T) {
	p := openNew(t)
	p.await("nav", "None yet")
	p.run(deck)
	p.await("#status", "Optimal")
	p.await("#facts", "objective 572 bound 572 gap 0")
	p.want(p.text("#answer"), "Answer position value bow 95 middle 35 stern 80")
	p.want(p.download("deck.csv"), "position,value\nbow,95\nmiddle,35\nstern,80\n")
	p.await("#jobs", "deck Optimal")

	p.run(`{"name": "zero", "domain": {"booleans": {"size": 2}}, "objectives": [{"minimize": {"linear": [1, 1]}}]}`)
	p.await("#facts", "objective 0 bound 0 gap 0")

	p.run(strings.Replace(deck, "min: -20, max: 20", "min: 0, max: 1", 1))
	p.await("#status", "Infeasible")
	p.await("#answer", "cannot be met together constraint trim")
	evaluate[chromedp.Void](p, "window.confirm = () => true")
	p.await("#jobs", "Infeasible")
	p.click("#delete")
	p.eventually("the job to go", func() bool { return !strings.Contains(p.text("#jobs"), "Infeasible") })
}

func TestARefusalIsShownAtItsLine(t *testing.T) {
	p := openNew(t)
	for _, c := range []struct{ problem, line, selected, reason string }{
		{strings.Replace(deck, "values", "valves", 1), "4", "valves: [35, 80, 95]}", "unknown field"},
		{strings.Replace(deck, "4.2, ", "", 1), "6", "linear: [2.2, 1.2]}", "2 coefficients"},
		{"{\n  \"name\": \"😀\",}", "2", ",}", "no comma"},
	} {
		p.run(c.problem)
		p.await("#refusal", c.reason)
		p.want(p.text("#line-numbers mark"), c.line)
		p.want(evaluate[string](p, "{ const e = document.activeElement; e.value.slice(e.selectionStart, e.selectionEnd) }"), c.selected)
		p.screenshot("refusal-" + c.line)
	}
}

func TestTheExamples(t *testing.T) {
	p := openNew(t)
	p.runExample("rack")
	p.await("#status", "Complete")
	p.await("#answer", "tipping moment stooping floor knee hip chest eye 98.6 19 battery storage server console switch")
	p.want(p.text("#answer td:nth-child(2)"), "19 17.2 16 15.2 12.8 12 10.8 10.2 9.9")
	p.screenshot("front")

	p.runExample("teams")
	p.await("#facts", "strongest team 215 bound 215")
	p.await("#answer", "position item red1")

	p.runExample("workshop")
	p.await("#status", "Optimal")
	p.await("#answer", "position item finish late")
	p.await("#answer", "8 polish 18 2")
	p.await("#jobs", "workshop Optimal")
	p.screenshot("answer")
	p.do(chromedp.EmulateViewport(390, 800), chromedp.Reload())
	p.await("#answer", "8 polish 18 2")
	if evaluate[bool](p, "document.documentElement.scrollWidth > innerWidth") {
		t.Error("the page is wider than a phone")
	}
	p.screenshot("phone")
}

func TestARunningJobOutlastsARestartAndKeepsItsBestPointWhenCancelled(t *testing.T) {
	data := t.TempDir()
	url, stop := serve(t, data)
	p := open(t, url)
	p.choose("#seconds", "")
	p.runExample("offices")
	p.await("#answer", "Best point so far")
	p.await("#status", "Running")
	curves := func() string {
		return evaluate[string](p, `[...document.querySelectorAll("#chart path")].map(e => e.getAttribute("d")).join("\n")`)
	}
	first := curves()
	p.eventually("both curves to move", func() bool { return curves() != first && strings.Count(curves(), "M") == 2 })
	p.await("#facts", " s nodes")
	p.await("#jobs", "offices Running")
	p.screenshot("running")

	stop()
	p.await("#job-fault", "Trying again")
	serve(t, data, "--http-listen="+strings.TrimPrefix(url, "http://"))
	p.eventually("the watch to resume", func() bool { return p.text("#job-fault") == "" })

	var before, after float64
	_, err := fmt.Sscan(p.text("#facts dd"), &before)
	check(t, err)
	p.click("#cancel")
	p.await("#status", "Cancelled")
	p.do(chromedp.Reload())
	p.await("#answer", "Best point found")
	_, err = fmt.Sscan(p.text("#facts dd"), &after)
	check(t, err)
	if file := p.download("offices.csv"); after > before || strings.Count(file, "\n") != 31 || !strings.Contains(file, ",canteen\n") {
		t.Errorf("the best value went from %v to %v, and the point is\n%s", before, after, file)
	}
}

func TestALongListIsCutOnThePageAndWholeInTheFile(t *testing.T) {
	p := openNew(t)
	p.choose("#task", "enumerate")
	p.run("name: orders\ndomain: {permutations: {items: [a, b, c, d, e, f]}}")
	p.await("#status", "Complete")
	p.await("#answer", "the first 200 of 720 rows")
	if file := p.download("orders.csv"); strings.Count(file, "\n") != 721 || !strings.Contains(file, "\nf,e,d,c,b,a\n") {
		t.Errorf("got %d lines: %.100s", strings.Count(file, "\n"), file)
	}
}

func TestUsersTextStaysText(t *testing.T) {
	p := openNew(t)
	p.run(`name: <b>bold</b>
variables: ["<i>one</i>", "=1+1", "a;@b"]
domain: {permutations: {items: ["<img src=x>", "-2", "say \"é\", then"]}}
objectives: [{name: <u>sum</u>, minimize: {linear: [3, 2, 1]}}]`)
	p.await("#answer", `<i>one</i> <img src=x> =1+1 -2 a;@b say "é", then`)
	p.await("#facts", "<u>sum</u> 4")
	p.await("#jobs", "<b>bold</b>")
	p.want(p.text("#job-name"), "<b>bold</b>")
	p.want(p.download("b-bold-b.csv"), "position,item\n<i>one</i>,<img src=x>\n'=1+1,'-2\na;'@b,\"say \"\"é\"\", then\"\n")
	p.run("<s>field</s>: 1")
	p.await("#refusal", "<s>field</s>")
}

func TestATokenShowsItsOwnJobs(t *testing.T) {
	p := openNew(t, "--tokens=ann=first,bob=second")
	signIn := func(token string) {
		p.await("#sign-in", "needs a token")
		p.paste("#token", token)
		p.click("#sign-in button")
	}
	signIn("wrong")
	p.await("#token-fault", "does not know")
	p.screenshot("token")
	signIn("first")
	p.await("nav", "None yet")
	p.run(deck)
	p.await("#jobs", "deck Optimal")
	p.click("#forget-token")
	signIn("second")
	p.await("nav", "None yet")
	p.await("#job-fault", "job")
	p.want(p.text("#answer"), "")
}

func TestAPageOfAnotherOriginMakesNoJob(t *testing.T) {
	url, _ := serve(t, t.TempDir())
	other := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { fmt.Fprint(w, "<p>another site") }))
	defer other.Close()
	p := open(t, other.URL)
	const attempts = `Promise.allSettled([{mode: "no-cors"}, {headers: {"Content-Type": "application/json"}}].map(options =>
		fetch(%q, {...options, method: "POST", body: '{"domain": {"booleans": {"size": 1}}}'})
	)).then(all => document.body.textContent = all.map(one => one.status)); 0`
	evaluate[int](p, fmt.Sprintf(attempts, url+"/v1/jobs/file"))
	p.await("body", "rejected,rejected")
	p.do(chromedp.Navigate(url))
	p.await("nav", "None yet")
}
