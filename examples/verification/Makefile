# Copy this folder, then: make [dpi] [vpi] [vhdl] [python] [cocotb] [icarus-waves] [verilator-waves] [ghdl-waves]
# QDDC_LIB is the folder that holds libqddc_golden.so: by default, that of the qddc on your PATH.
QDDC_LIB ?= $(dir $(realpath $(shell command -v qddc)))../lib
# PYTHON needs NumPy: by default, the python3 on your PATH if that has it, and otherwise the system's.
PYTHON ?= $(shell python3 -c 'import numpy' 2>/dev/null && echo python3 || echo /usr/bin/python3)
LIB := $(abspath $(QDDC_LIB))
QDDC ?= $(or $(wildcard $(LIB)/../bin/qddc),qddc)
BINDINGS := $(LIB)/qddc
export LD_LIBRARY_PATH := $(LIB)$(if $(LD_LIBRARY_PATH),:$(LD_LIBRARY_PATH))
VPI := $(or $(wildcard $(BINDINGS)/qddc.vpi),./qddc.vpi)

ifeq ($(wildcard $(LIB)/libqddc_golden.so),)
$(error There is no libqddc_golden.so in $(LIB); set QDDC_LIB to its folder)
endif

.PHONY: all dpi vpi vhdl python cocotb icarus-waves verilator-waves ghdl-waves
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

# cocotb 1 ends with status 0 after a failure.
cocotb:
	rm -f results.xml
	PYTHONPATH=$(BINDINGS):. $(MAKE) -f cocotb.mk
	grep -q '<testcase' results.xml && ! grep -q '<failure' results.xml

COMPARE = $(QDDC) compare ddc.toml --waves waves.vcd --clock dut.clk \
    --input dut.code@dut.in_valid --actual dut.out_i,dut.out_q@dut.out_valid

icarus-waves:
	iverilog -o waves_bench.vvp waves_bench.v ddc.v
	vvp waves_bench.vvp
	$(COMPARE)

verilator-waves:
	verilator --binary --trace --top-module waves_bench waves_bench.v ddc.v -MAKEFLAGS "OPT_FAST=-O0 OPT_GLOBAL=-O0"
	obj_dir/Vwaves_bench
	$(COMPARE)

ghdl-waves:
	ghdl -a --std=08 ddc.vhd waves_bench.vhd
	ghdl --elab-run --std=08 waves_bench --vcd=waves.vcd
	$(COMPARE)
