# `make` checks every proof and builds the driver. `make driver` needs the models only, and
# `make Name.vo` checks one file with all that it needs.
SOURCES := $(sort $(filter-out driver/% _build/%,$(wildcard *.v */*.v)))
MODULES := json.ml metric.ml session.ml main.ml

.PHONY: all proofs driver clean Makefile.coq

# One after the other, since both would check the models.
all: proofs
	$(MAKE) --no-print-directory driver

proofs: Makefile.coq
	$(MAKE) --no-print-directory -f Makefile.coq

%.vo: Makefile.coq
	$(MAKE) --no-print-directory -f Makefile.coq $@

driver: Makefile.coq
	$(MAKE) --no-print-directory -f Makefile.coq Two/Model.vo Six/Model.vo
	$(MAKE) --no-print-directory _build/driver

_build/driver: Base.v Two/Model.v Six/Model.v $(wildcard driver/*)
	mkdir -p _build
	cp driver/* _build
	cd _build && coqc -Q .. KCenter Extract.v
	cd _build && ocamlopt -inline 100 -o driver model.mli model.ml $(MODULES)

Makefile.coq:
	@coq_makefile -f _CoqProject $(SOURCES) -o $@

clean: Makefile.coq
	$(MAKE) --no-print-directory -f Makefile.coq cleanall
	rm -rf _build Makefile.coq Makefile.coq.conf
