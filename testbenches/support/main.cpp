#include <boost/test/unit_test.hpp>
#include <systemc>

// SystemC's library owns main(), so Boost.Test starts from sc_main().
int sc_main(int argc, char** argv) {
    sc_core::sc_report_handler::set_actions(sc_core::SC_WARNING, sc_core::SC_THROW);
    return boost::unit_test::unit_test_main([] { return true; }, argc, argv);
}
