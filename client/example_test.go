package client_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"net"
	"os"

	permoptv1 "github.com/permopt/permopt/api/permopt/v1"
	"github.com/permopt/permopt/client"
	"github.com/permopt/permopt/server"
)

// deck places three loads for the most worth, within a limit on the trim.
func deck() *permoptv1.SolveRequest {
	return &permoptv1.SolveRequest{Problem: &permoptv1.Problem{
		Variables: []string{"bow", "middle", "stern"},
		Domain: &permoptv1.Domain{Kind: &permoptv1.Domain_Permutations{
			Permutations: &permoptv1.Permutations{Values: []float64{35, 80, 95}},
		}},
		Objectives: []*permoptv1.Objective{{Sense: &permoptv1.Objective_Maximize{
			Maximize: &permoptv1.Expression{Linear: []float64{4.2, 2.2, 1.2}},
		}}},
		Constraints: []*permoptv1.Constraint{{
			Expression: &permoptv1.Expression{Formula: "stern - bow"}, Min: new(-20.0), Max: new(20.0),
		}},
	}}
}

// connect stands in for "permopt serve" and a call of client.Dial.
func connect() (c *client.Client, stop func()) {
	dir, err := os.MkdirTemp("", "permopt")
	check(err)
	service, err := server.New(context.Background(), server.Config{Jobs: &server.JobConfig{DataDir: dir}})
	check(err)
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	check(err)
	go func() { check(service.Serve(listener)) }()

	c, err = client.Dial(listener.Addr().String())
	check(err)
	return c, func() { check(errors.Join(c.Close(), service.Shutdown(context.Background()), os.RemoveAll(dir))) }
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

func ExampleClient_Solve() {
	c, stop := connect()
	defer stop()

	for event, err := range c.Solve(context.Background(), deck()) {
		check(err)
		if result := event.GetResult(); result != nil {
			fmt.Println(result.GetStatus(), result.GetBest().GetPoint(), result.GetBest().GetObjectives())
		}
	}
	// Output: STATUS_OPTIMAL [95 35 80] [572]
}

func ExampleClient_CreateJob() {
	c, stop := connect()
	defer stop()

	ctx, request := context.Background(), deck()
	request.Task = &permoptv1.SolveRequest_Count{Count: &permoptv1.CountTask{}}
	job, err := c.CreateJob(ctx, &permoptv1.CreateJobRequest{Request: request, Labels: map[string]string{"ship": "aurora"}})
	check(err)

	// This could be another program, on another day.
	for event, err := range c.WatchJob(ctx, job.GetId(), 0) {
		check(err)
		if result := event.GetResult(); result != nil {
			fmt.Println(result.GetCount(), "ways to load")
		}
	}
	for job, err := range c.ListJobs(ctx, &permoptv1.ListJobsRequest{Labels: map[string]string{"ship": "aurora"}}) {
		check(err)
		fmt.Println(job.GetTask(), job.GetState())
	}
	check(c.DeleteJob(ctx, job.GetId()))
	// Output:
	// 2 ways to load
	// count JOB_STATE_DONE
}

func ExampleFieldError() {
	c, stop := connect()
	defer stop()

	request := deck()
	request.Problem.Constraints[0].Expression = &permoptv1.Expression{Linear: []float64{-1, 1}}
	for _, err := range c.Solve(context.Background(), request) {
		if refusal, ok := errors.AsType[*client.FieldError](err); ok {
			fmt.Println(refusal.Field)
		}
	}
	// Output: constraints[0].expression.linear
}
