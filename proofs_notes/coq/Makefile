# `make` translates the Python and checks every proof. `make Name.vo` checks one file with all that
# it needs. PACKAGE is the Python to translate.
PYTHON ?= python3
ROOT ?= ../..
PACKAGE ?= $(ROOT)/reference/kcenter_reference
SOURCES := $(sort Source/Program.v $(wildcard *.v */*.v */*/*.v))

.PHONY: proofs clean Makefile.coq

proofs: Makefile.coq
	$(MAKE) --no-print-directory -f Makefile.coq

%.vo: Makefile.coq
	$(MAKE) --no-print-directory -f Makefile.coq $@

Makefile.coq:
	@PYTHONPATH=$(ROOT) $(PYTHON) -m proofs_notes.translator $(PACKAGE) Source/Program.v
	@coq_makefile -f _CoqProject $(SOURCES) -o $@

clean: Makefile.coq
	$(MAKE) --no-print-directory -f Makefile.coq cleanall
	rm -f Makefile.coq Makefile.coq.conf Source/Program.v
