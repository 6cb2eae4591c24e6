// Command rules is a service to which tenants upload rules. A rule computes on a
// customer's record, and can write personal data only to the audit channel.
//
//	PUT  /tenants/{tenant}/rule                 the body is a script
//	POST /tenants/{tenant}/customers/{id}/run   runs it
//	GET  /policy                                for grail check --policy
//
// It listens on loopback and has no authentication, which a real one would need.
package main

import (
	"flag"
	"log"
	"net/http"
	"os"
	"strconv"
	"time"
)

func main() {
	port := flag.Int("port", 8080, "the port to listen on")
	flag.Parse()
	customers := map[string]Customer{
		"1": {Name: "Test Customer", Age: 70, Plan: "gold", Orders: 12},
		"2": {Name: "Other Customer", Age: 31, Plan: "free", Orders: 1},
	}
	s, err := newService(customers, os.Stdout)
	if err != nil {
		log.Fatal(err)
	}
	server := &http.Server{
		Addr: "127.0.0.1:" + strconv.Itoa(*port), Handler: s.routes(),
		ReadTimeout: 5 * time.Second, WriteTimeout: 5 * time.Second, IdleTimeout: time.Minute,
	}
	log.Print("listening on ", server.Addr)
	log.Fatal(server.ListenAndServe())
}
