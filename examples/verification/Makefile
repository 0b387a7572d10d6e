# Copy this folder, then: make QDDC_LIB=<the folder that holds libqddc_golden.so> [dpi] [vpi] [vhdl] [python]
QDDC_LIB ?= /usr/local/lib
PYTHON ?= python3
LIB := $(abspath $(QDDC_LIB))
BINDINGS := $(LIB)/qddc
export LD_LIBRARY_PATH := $(LIB)$(if $(LD_LIBRARY_PATH),:$(LD_LIBRARY_PATH))

.PHONY: all dpi vpi vhdl python
all: dpi vpi vhdl python

dpi:
	verilator --binary --top-module dpi_bench $(BINDINGS)/qddc_pkg.sv ddc.v dpi_bench.sv \
	    -LDFLAGS "-L$(LIB) -lqddc_golden" -MAKEFLAGS "OPT_FAST=-O0 OPT_GLOBAL=-O0"
	obj_dir/Vdpi_bench

vpi:
	iverilog -o vpi_bench.vvp ddc.v vpi_bench.v
	vvp -M $(BINDINGS) -m qddc vpi_bench.vvp

vhdl:
	ghdl -a --std=08 $(BINDINGS)/qddc_pkg.vhd ddc.vhd vhdl_bench.vhd
	ghdl --elab-run --std=08 vhdl_bench

python:
	PYTHONPATH=$(BINDINGS) $(PYTHON) -B python_bench.py
