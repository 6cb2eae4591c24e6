package main

import (
	"context"
	"encoding/json"
	"errors"
	"io"
	"log/slog"
	"net/http"
	"sync"
	"time"

	"github.com/grail-lang/grail"
)

// A Customer is what rules compute on.
type Customer struct {
	Name   string `grail:"name,label=pii"`
	Age    int    `grail:"age,label=pii"`
	Plan   string `grail:"plan"`
	Orders int    `grail:"orders"`
}

var (
	customer = grail.NewInput[Customer]("customer", grail.Low)
	notify   = grail.NewOutput[string]("notify", grail.Low) // goes back to the tenant
	audit    = grail.NewOutput[string]("audit", "pii")      // stays with us
)

const (
	maxRule        = 64 << 10
	maxTenants     = 1000
	compileTimeout = time.Second
	runTimeout     = 200 * time.Millisecond
	failed         = "the rule failed; try it with grail run on data of your own"
)

// The machine's clearance is low, which is what tenants may see. Atomic stops a rule
// from counting up to a secret with notify.
var machine = grail.Machine{Atomic: true, Limits: grail.Limits{Steps: 5_000_000, Memory: 8 << 20}}

var compileLimits = grail.WithCompileLimits(grail.CompileLimits{Source: maxRule, Memory: 64 << 20})

type service struct {
	policy    *grail.Policy
	customers map[string]Customer
	audit     grail.Binding

	mu    sync.Mutex
	rules map[string]*grail.Program
}

func newService(customers map[string]Customer, auditLog io.Writer) (*service, error) {
	policy, err := grail.NewPolicy(grail.Tags("pii"), customer, notify, audit)
	return &service{
		policy: policy, customers: customers,
		audit: audit.Bind(grail.ToWriter[string](auditLog)),
		rules: map[string]*grail.Program{},
	}, err
}

func (s *service) routes() http.Handler {
	mux := http.NewServeMux()
	mux.HandleFunc("PUT /tenants/{tenant}/rule", s.upload)
	mux.HandleFunc("POST /tenants/{tenant}/customers/{id}/run", s.run)
	mux.HandleFunc("GET /policy", func(w http.ResponseWriter, _ *http.Request) {
		_, _ = io.WriteString(w, s.policy.String()) // a client that has gone needs no answer
	})
	return mux
}

func (s *service) upload(w http.ResponseWriter, r *http.Request) {
	src, err := io.ReadAll(http.MaxBytesReader(w, r.Body, maxRule))
	if err != nil {
		http.Error(w, "the rule is too long, or did not arrive", http.StatusRequestEntityTooLarge)
		return
	}
	ctx, cancel := context.WithTimeout(r.Context(), compileTimeout)
	defer cancel()
	rule, err := grail.CompileContext(ctx, string(src), grail.WithName("rule"), grail.WithPolicy(s.policy), compileLimits)
	if err != nil { // no data has been near it, so it is safe to show
		http.Error(w, err.Error(), http.StatusUnprocessableEntity)
		return
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if tenant := r.PathValue("tenant"); s.rules[tenant] != nil || len(s.rules) < maxTenants {
		s.rules[tenant] = rule
		w.WriteHeader(http.StatusNoContent)
		return
	}
	http.Error(w, "there are too many tenants", http.StatusInsufficientStorage)
}

func (s *service) run(w http.ResponseWriter, r *http.Request) {
	s.mu.Lock()
	rule := s.rules[r.PathValue("tenant")]
	s.mu.Unlock()
	record, known := s.customers[r.PathValue("id")]
	if rule == nil || !known {
		http.NotFound(w, r)
		return
	}
	ctx, cancel := context.WithTimeout(r.Context(), runTimeout)
	defer cancel()

	var reply struct {
		Result   grail.Result `json:"result"`
		Messages []string     `json:"messages"`
	}
	var err error
	reply.Result, err = machine.Run(ctx, rule, customer.Bind(record), s.audit,
		notify.Bind(func(_ context.Context, message string) error {
			reply.Messages = append(reply.Messages, message)
			return nil
		}))
	if errors.Is(err, grail.ErrDelivery) {
		// The audit log failed, which is our trouble. A secret may have decided whether
		// it was written to, so the tenant has to see a success.
		slog.ErrorContext(ctx, "an output was lost", "tenant", r.PathValue("tenant"))
	} else if err != nil {
		// One status and one text for every failure: even its kind can depend on a secret.
		http.Error(w, failed, http.StatusUnprocessableEntity)
		return
	}
	w.Header().Set("Content-Type", "application/json")
	_ = json.NewEncoder(w).Encode(reply) // a client that has gone needs no answer
}
