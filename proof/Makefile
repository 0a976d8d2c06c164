# Checks every proof, and that the theorems rest on no axiom and on nothing admitted. Needs Coq 8.16.

SOURCES := $(wildcard *.v */*.v)
COQC := coqc -Q . Rclc -noglob -w +default

.PHONY: all clean
.DELETE_ON_ERROR:

all: $(SOURCES:.v=.vo) assumptions.out

%.vo: %.v
	$(COQC) $<

# One `Print Assumptions` for each theorem, and each must answer that there are none.
assumptions.out: Theorems.vo
	echo 'Require Import Rclc.Theorems.' >.assumptions.v
	sed -n 's/^Theorem \([^ ]*\) .*/Print Assumptions \1./p' Theorems.v >>.assumptions.v
	coqtop -quiet -batch -Q . Rclc -l .assumptions.v >$@
	cat $@
	test "$$(grep -c '^Closed under the global context$$' $@)" = "$$(grep -c '^Theorem' Theorems.v)"

.depend: $(SOURCES)
	coqdep -Q . Rclc $^ >$@

clean:
	rm -f .depend .assumptions.v assumptions.out $(foreach kind,vo vok vos,$(SOURCES:.v=.$(kind))) .*.aux */.*.aux .*.cache

ifneq ($(MAKECMDGOALS),clean)
include .depend
endif
