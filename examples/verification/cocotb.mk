# cocotb's own rules, for `make cocotb`. Each name is given as cocotb 1 and as cocotb 2 spell it.
SIM ?= icarus
TOPLEVEL_LANG = verilog
VERILOG_SOURCES = $(CURDIR)/ddc.v
ifeq ($(firstword $(subst ., ,$(shell cocotb-config --version))),1)
TOPLEVEL = ddc
MODULE = cocotb_bench
else
COCOTB_TOPLEVEL = ddc
COCOTB_TEST_MODULES = cocotb_bench
endif

include $(shell cocotb-config --makefiles)/Makefile.sim
