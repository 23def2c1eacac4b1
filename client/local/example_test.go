package local_test

import (
	"context"
	"fmt"
	"strings"

	permoptv1 "github.com/permopt/permopt/api/permopt/v1"
	"github.com/permopt/permopt/client/format"
	"github.com/permopt/permopt/client/local"
)

func ExampleOpen() {
	file, err := format.Read(strings.NewReader(`
variables: [bow, middle, stern]
domain: {permutations: {values: [35, 80, 95]}}
objectives:
  - maximize: 4.2*bow + 2.2*middle + 1.2*stern
`), format.Options{})
	if err != nil {
		panic(err)
	}
	ctx := context.Background()
	service, stop, err := local.Open(ctx)
	if err != nil {
		panic(err)
	}
	defer stop()
	for event, err := range service.Solve(ctx, &permoptv1.SolveRequest{Problem: file.Problem}) {
		if err != nil {
			panic(err)
		}
		if result := event.GetResult(); result != nil {
			fmt.Println(result.GetStatus(), result.GetBest().GetPoint())
		}
	}
	// Output: STATUS_OPTIMAL [95 80 35]
}
