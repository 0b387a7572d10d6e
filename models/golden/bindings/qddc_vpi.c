/* The qddc golden model as Verilog system tasks. `model` is an integer variable; [ ] marks what may be left out.
 *
 *   $qddc_open(model, "design.toml" [, tapped]);
 *   $qddc_push(model, i [, q]);           feeds one ADC code, and queues the outputs that it triggers
 *   $qddc_pop(model, i [, q]);            takes the oldest queued output; all X if there is none
 *   $qddc_pending(model, count);          how many are queued
 *   $qddc_tap(model, tap, channel, value);
 *   $qddc_block_tap(model, "block", tap, channel, value);
 *   $qddc_set_decimation(model, decimation [, reset]);
 *   $qddc_set(model, "key", value);       the value is text, or an integer of up to 64 bits
 *   $qddc_reset(model);                   also empties the queue
 *   $qddc_close(model);
 *
 * With several streams, push and pop each stream in turn. Misuse, and an X or Z in an input, end the simulation
 * with a message, and in Icarus with a failing status. Only that status needs more than IEEE 1364. */
#include <inttypes.h>
#include <qddc/golden.h>
#include <stdio.h>
#include <stdlib.h>
#include <vpi_user.h>

#ifdef ICARUS_VPI_CONST
/* Weak, so that a module that was built with Icarus's header loads in other simulators too. */
#pragma weak vpip_set_return_value
static void set_failing_status(void) {
    if (vpip_set_return_value != NULL) vpip_set_return_value(1);
}
#else
static void set_failing_status(void) {}
#endif

enum { max_arguments = 5, max_models = 1024, max_words = 8 };

typedef struct Output {
    int64_t value[2];
    struct Output* next;
} Output;

typedef struct {
    qddc_model* model;
    Output* oldest;
    Output* newest;
    int64_t pending;
} Slot;

typedef struct {
    vpiHandle arguments[max_arguments];
    int count;
    Slot* slot;
    const char* failure;
} Call;

typedef struct {
    const char* name;
    int min_arguments;
    int max_arguments;
    void (*run)(Call*);
} Task;

static Slot slots[max_models];

static void fail(Call* call, const char* why) {
    if (call->failure == NULL) call->failure = why;
}

/* An argument's value, or 0 if it was left out. */
static int64_t read_as(Call* call, int index, int is_signed) {
    if (index >= call->count) return 0;
    const int bits = vpi_get(vpiSize, call->arguments[index]);
    if (bits < 1 || bits > 64) {
        fail(call, "an argument is no integer of 1 to 64 bits");
        return 0;
    }
    s_vpi_value text = {.format = vpiBinStrVal};
    vpi_get_value(call->arguments[index], &text);
    uint64_t value = is_signed && text.value.str[0] == '1' ? ~UINT64_C(0) : 0;
    for (const char* digit = text.value.str; *digit != '\0'; ++digit) {
        if (*digit != '0' && *digit != '1') fail(call, "an argument has X or Z bits");
        value = value << 1 | (*digit == '1');
    }
    return (int64_t)value;
}

static int read_int(Call* call, int index) {
    const int64_t value = read_as(call, index, index < call->count && vpi_get(vpiSigned, call->arguments[index]) == 1);
    if (value < INT32_MIN || value > INT32_MAX) fail(call, "an argument does not fit 32 bits");
    return (int)value;
}

/* A bus as wide as the ADC is read in the ADC's coding, however it was declared. */
static int64_t read_code(Call* call, int index) {
    vpiHandle bus = call->arguments[index];
    const int is_adc_wide = vpi_get(vpiSize, bus) == qddc_property(call->slot->model, "input_bits");
    return read_as(call, index,
                   is_adc_wide ? qddc_property(call->slot->model, "input_signed") == 1 : vpi_get(vpiSigned, bus) == 1);
}

/* Writes a two's-complement value to a variable, or all X if `words` is NULL. */
static void write_words(Call* call, int index, const uint32_t* words) {
    if (index >= call->count) return;
    vpiHandle variable = call->arguments[index];
    const int type = vpi_get(vpiType, variable);
    if (type == vpiConstant || type == vpiNet || type == vpiParameter || vpi_get(vpiSize, variable) > 32 * max_words) {
        fail(call, "a result needs a variable of at most 256 bits");
        return;
    }
    s_vpi_vecval vector[max_words];
    for (int k = 0; k < max_words; ++k) vector[k] = (s_vpi_vecval){words ? (PLI_INT32)words[k] : -1, words ? 0 : -1};
    s_vpi_value value = {.format = vpiVectorVal, .value.vector = vector};
    vpi_put_value(variable, &value, NULL, vpiNoDelay);
}

static void write_integer(Call* call, int index, int64_t value) {
    uint32_t words[max_words] = {(uint32_t)value, (uint32_t)((uint64_t)value >> 32)};
    for (int k = 2; k < max_words; ++k) words[k] = value < 0 ? UINT32_MAX : 0;
    write_words(call, index, words);
}

/* Whether a call of the library succeeded. */
static int check(Call* call, int status) {
    if (status < 0) fail(call, qddc_last_error());
    return status >= 0;
}

static void drop_oldest(Slot* slot) {
    Output* oldest = slot->oldest;
    slot->oldest = oldest->next;
    --slot->pending;
    free(oldest);
}

static void run_open(Call* call) {
    int index = 0;
    while (index < max_models && slots[index].model != NULL) ++index;
    if (index == max_models) {
        fail(call, "1024 models are open; close some");
        return;
    }
    const int tapped = read_int(call, 2);
    s_vpi_value path = {.format = vpiStringVal};
    vpi_get_value(call->arguments[1], &path);
    slots[index].model = qddc_open_file(path.value.str, tapped);
    if (check(call, slots[index].model != NULL ? 0 : -1)) write_integer(call, 0, index + 1);
}

static void enqueue(Call* call, int number, int stream) {
    Slot* slot = call->slot;
    Output* output = malloc(sizeof *output);
    if (output == NULL) {
        fail(call, "out of memory");
        return;
    }
    *output = (Output){
        {qddc_output_at(slot->model, number, 2 * stream), qddc_output_at(slot->model, number, 2 * stream + 1)}, NULL};
    *(slot->pending++ == 0 ? &slot->oldest : &slot->newest->next) = output;
    slot->newest = output;
}

static void run_push(Call* call) {
    Slot* slot = call->slot;
    const int is_complex = qddc_property(slot->model, "input_channels") == 2;
    if (is_complex && call->count < 3) fail(call, "this ADC is complex; pass I and Q");
    const int64_t i = read_code(call, 1);
    const int64_t q = is_complex && call->count == 3 ? read_code(call, 2) : 0;
    if (call->failure != NULL) return;
    const int outputs = qddc_push(slot->model, i, q);
    if (!check(call, outputs)) return;
    const int64_t streams = qddc_property(slot->model, "output_streams");
    for (int number = 0; number < outputs; ++number)
        for (int stream = 0; stream < streams; ++stream) enqueue(call, number, stream);
}

static void run_pop(Call* call) {
    for (int channel = 0; channel < 2; ++channel) {
        if (call->slot->pending == 0) write_words(call, 1 + channel, NULL);
        if (call->slot->pending != 0) write_integer(call, 1 + channel, call->slot->oldest->value[channel]);
    }
    if (call->slot->pending != 0) drop_oldest(call->slot);
}

static void run_pending(Call* call) {
    write_integer(call, 1, call->slot->pending);
}

static void run_tap(Call* call) {
    uint32_t words[max_words];
    const int tap = read_int(call, 1);
    if (check(call, qddc_tap(call->slot->model, tap, read_int(call, 2), words))) write_words(call, 3, words);
}

static void run_block_tap(Call* call) {
    uint32_t words[max_words];
    const int tap = read_int(call, 2);
    const int channel = read_int(call, 3);
    s_vpi_value name = {.format = vpiStringVal};
    vpi_get_value(call->arguments[1], &name);
    if (check(call, qddc_block_tap(call->slot->model, name.value.str, tap, channel, words)))
        write_words(call, 4, words);
}

static void run_set_decimation(Call* call) {
    const int decimation = read_int(call, 1);
    check(call, qddc_set_decimation(call->slot->model, decimation, read_int(call, 2)));
}

static int is_text(vpiHandle argument) {
    const int type = vpi_get(vpiType, argument);
    if (type == vpiConstant || type == vpiParameter) return vpi_get(vpiConstType, argument) == vpiStringConst;
    return vpi_get(vpiSize, argument) > 64;
}

static void run_set(Call* call) {
    char key[128];
    char number[24];
    s_vpi_value text = {.format = vpiStringVal};
    vpi_get_value(call->arguments[1], &text);
    snprintf(key, sizeof key, "%s", text.value.str);
    if (is_text(call->arguments[2])) {
        vpi_get_value(call->arguments[2], &text);
    } else {
        snprintf(number, sizeof number, "%" PRId64, read_as(call, 2, vpi_get(vpiSigned, call->arguments[2]) == 1));
        text.value.str = number;
    }
    if (call->failure == NULL) check(call, qddc_set(call->slot->model, key, text.value.str));
}

static void run_reset(Call* call) {
    qddc_reset(call->slot->model);
    while (call->slot->pending != 0) drop_oldest(call->slot);
}

static void run_close(Call* call) {
    run_reset(call);
    qddc_close(call->slot->model);
    call->slot->model = NULL;
}

static Task tasks[] = {
    {"$qddc_open", 2, 3, run_open},   {"$qddc_push", 2, 3, run_push},
    {"$qddc_pop", 2, 3, run_pop},     {"$qddc_pending", 2, 2, run_pending},
    {"$qddc_tap", 4, 4, run_tap},     {"$qddc_set_decimation", 2, 3, run_set_decimation},
    {"$qddc_set", 3, 3, run_set},     {"$qddc_reset", 1, 1, run_reset},
    {"$qddc_close", 1, 1, run_close}, {"$qddc_block_tap", 5, 5, run_block_tap},
};

/* Why an argument has no bits to read or write, or NULL. A simulator may abort if it is asked for them. */
static const char* objection_to(vpiHandle argument) {
    const char* const real = "an argument is a real; round it to an integer, as with $rtoi";
    s_vpi_value value = {.format = vpiObjTypeVal};
    switch (vpi_get(vpiType, argument)) {
        case vpiRealVar: return real;
        case vpiConstant:
        case vpiParameter: return vpi_get(vpiConstType, argument) == vpiRealConst ? real : NULL;
        case vpiSysFuncCall: return vpi_get(vpiFuncType, argument) == vpiRealFunc ? real : NULL;
        case vpiMemoryWord: vpi_get_value(argument, &value); return value.format == vpiRealVal ? real : NULL;
        case vpiMemory:
        case vpiModule:
        case vpiNamedBegin:
        case vpiNamedEvent:
        case vpiNetArray:
        case vpiTask: return "an argument is an array, an event or a scope; pass one value";
        default: return NULL;
    }
}

static PLI_INT32 dispatch(PLI_BYTE8* data) {
    const Task* task = (const Task*)(void*)data;
    vpiHandle site = vpi_handle(vpiSysTfCall, NULL);
    Call call = {{NULL}, 0, NULL, NULL};
    vpiHandle iterator = vpi_iterate(vpiArgument, site);
    for (vpiHandle argument; iterator != NULL && (argument = vpi_scan(iterator)) != NULL; ++call.count) {
        if (call.count < max_arguments) call.arguments[call.count] = argument;
        fail(&call, objection_to(argument));
    }
    if (call.count < task->min_arguments || call.count > task->max_arguments) {
        fail(&call, "wrong number of arguments; qddc_vpi.c lists them");
    } else if (call.failure == NULL && task->run != run_open) {
        const int model = read_int(&call, 0);
        if (call.failure == NULL && model >= 1 && model <= max_models && slots[model - 1].model != NULL) {
            call.slot = &slots[model - 1];
        } else {
            call.failure = "the first argument is no open model; call $qddc_open first";
        }
    }
    if (call.failure == NULL) task->run(&call);
    if (call.failure == NULL) return 0;
    vpi_printf("%s:%d: %s: %s\n", vpi_get_str(vpiFile, site), (int)vpi_get(vpiLineNo, site), task->name, call.failure);
    set_failing_status();
    vpi_control(vpiFinish, 1);
    return 0;
}

static void register_tasks(void) {
    for (size_t k = 0; k < sizeof tasks / sizeof *tasks; ++k) {
        s_vpi_systf_data task = {.type = vpiSysTask,
                                 .tfname = (PLI_BYTE8*)tasks[k].name,
                                 .calltf = dispatch,
                                 .user_data = (PLI_BYTE8*)&tasks[k]};
        vpi_register_systf(&task);
    }
}

void (*vlog_startup_routines[])(void) = {register_tasks, NULL};
