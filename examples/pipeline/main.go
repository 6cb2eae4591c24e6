// Command pipeline is a service that routes events by the rules of its tenants, and by the consent of their users.
//
//	PUT  /tenants/{tenant}/pipeline              the body is {"schema": …, "script": "…"}
//	POST /tenants/{tenant}/users/{user}/events   the body is an event that fits the schema
//
// The schema is a JSON Schema, in which x-grail-label marks the personal fields. The script reads the event, may look up
// where it came from, and sends messages to the destinations in service.policy. The folder testdata has one of each.
//
// This command prints what each destination would get. The user ann has agreed to everything, and any other to nothing.
// It listens on loopback and has no authentication, which a real one would need.
package main

import (
	"context"
	"encoding/json"
	"errors"
	"flag"
	"log"
	"math/rand/v2"
	"net/http"
	"strconv"
	"time"
)

func main() {
	port := flag.Int("port", 8080, "the port to listen on")
	flag.Parse()
	s, err := newService(world{
		consent: func(user string) []string { return map[string][]string{"ann": tags}[user] },
		locate: func(context.Context, string) (string, error) {
			if rand.IntN(4) == 0 {
				return "", errors.New("the locator is busy")
			}
			return "NZ", nil
		},
		deliver: func(_ context.Context, destination string, message json.RawMessage) error {
			log.Printf("%s gets %s", destination, message)
			return nil
		},
	})
	if err != nil {
		log.Fatal(err)
	}
	server := http.Server{Addr: "127.0.0.1:" + strconv.Itoa(*port), Handler: s.routes(), ReadTimeout: 10 * time.Second}
	log.Fatal(server.ListenAndServe())
}
