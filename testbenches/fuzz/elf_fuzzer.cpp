// The input is a firmware's executable.

#include "fuzzing.h"
#include "platform/elf_image.h"

void qddc::test::fuzz(std::string_view input) {
    constexpr std::uint32_t ram_base = 0x80000000;
    constexpr std::uint32_t ram_bytes = 1 << 20;
    const ElfImage image = read_elf(scratch_file("firmware.elf", input), ram_base, ram_bytes);
    insist(image.bytes.size() <= ram_bytes, "the image fits RAM");
}
