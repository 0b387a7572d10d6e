# Copy this folder, then: make [dpi] [vpi] [vhdl] [python]
# QDDC_LIB is the folder that holds libqddc_golden.so: by default, that of the qddc on your PATH.
QDDC_LIB ?= $(dir $(realpath $(shell command -v qddc)))../lib
# PYTHON needs NumPy: by default, the python3 on your PATH if that has it, and otherwise the system's.
PYTHON ?= $(shell python3 -c 'import numpy' 2>/dev/null && echo python3 || echo /usr/bin/python3)
LIB := $(abspath $(QDDC_LIB))
BINDINGS := $(LIB)/qddc
export LD_LIBRARY_PATH := $(LIB)$(if $(LD_LIBRARY_PATH),:$(LD_LIBRARY_PATH))
VPI := $(or $(wildcard $(BINDINGS)/qddc.vpi),./qddc.vpi)

ifeq ($(wildcard $(LIB)/libqddc_golden.so),)
$(error There is no libqddc_golden.so in $(LIB); set QDDC_LIB to its folder)
endif

.PHONY: all dpi vpi vhdl python
all: dpi vpi vhdl python

dpi:
	verilator --binary --top-module dpi_bench $(BINDINGS)/qddc_pkg.sv ddc.v dpi_bench.sv \
	    -LDFLAGS "-L$(LIB) -lqddc_golden" -MAKEFLAGS "OPT_FAST=-O0 OPT_GLOBAL=-O0"
	obj_dir/Vdpi_bench

vpi: $(VPI)
	iverilog -o vpi_bench.vvp ddc.v vpi_bench.v
	vvp -M $(dir $(VPI)) -m qddc vpi_bench.vvp

# For a qddc that was built without Icarus.
./qddc.vpi:
	iverilog-vpi --name=qddc -I$(LIB)/../include -L$(LIB) -lqddc_golden $(BINDINGS)/qddc_vpi.c

vhdl:
	ghdl -a --std=08 $(BINDINGS)/qddc_pkg.vhd ddc.vhd vhdl_bench.vhd
	ghdl --elab-run --std=08 vhdl_bench

python:
	PYTHONPATH=$(BINDINGS) $(PYTHON) -B python_bench.py
