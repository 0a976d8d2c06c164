# Checks every proof, and that the theorems rest on no axiom and on nothing admitted. Needs Coq 8.16.

SOURCES := Theorems.v $(wildcard Spec/*.v Proofs/*.v Checker/*.v)
COQC := coqc -Q . Rclc -noglob -w +default

.PHONY: all clean
.DELETE_ON_ERROR:

all: $(SOURCES:.v=.vo) Assumptions.out

%.vo: %.v
	$(COQC) $<

# One `Print Assumptions` for each theorem, and each must answer that there are none.
Assumptions.out: Theorems.vo
	echo 'Require Import Rclc.Theorems.' >Assumptions.v
	sed -n 's/^Theorem \([^ ]*\) .*/Print Assumptions \1./p' Theorems.v >>Assumptions.v
	$(COQC) Assumptions.v >$@
	cat $@
	test "$$(grep -c '^Closed under the global context$$' $@)" = "$$(grep -c '^Theorem' Theorems.v)"

.depend: $(SOURCES)
	coqdep -Q . Rclc $^ >$@

clean:
	rm -f .depend Assumptions.* $(foreach kind,vo vok vos,$(SOURCES:.v=.$(kind))) .*.aux */.*.aux .*.cache

ifneq ($(MAKECMDGOALS),clean)
include .depend
endif
