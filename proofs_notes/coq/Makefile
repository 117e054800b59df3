# `make` checks every .v file, and `make Name.vo` checks one with all that it needs.
SOURCES := $(sort $(wildcard *.v */*.v))

.PHONY: all clean Makefile.coq

all: Makefile.coq
	$(MAKE) --no-print-directory -f Makefile.coq

%.vo: Makefile.coq
	$(MAKE) --no-print-directory -f Makefile.coq $@

Makefile.coq:
	@coq_makefile -f _CoqProject $(SOURCES) -o $@

clean: Makefile.coq
	$(MAKE) --no-print-directory -f Makefile.coq cleanall
	rm -rf _build Makefile.coq Makefile.coq.conf
