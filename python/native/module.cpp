#include "input/linked_zstd.hpp"
#include "page_guard.hpp"
#include "support.hpp"

NB_MODULE(_native, module) {  // NOLINT(performance-unnecessary-value-param)
  using namespace hashbound::python;
  // A daemon thread may still hold objects at exit, which is no leak worth a message.
  nb::set_leak_warnings(false);
  nb::register_exception_translator(translate_error);
  module.attr("version") = HASHBOUND_VERSION;
  page_handler::find_faulthandler();
  hashbound::detail::use_linked_zstd();
  bind_strings(module);
  bind_progress(module);
  bind_reader(module);
  bind_rows(module);
  bind_diff(module);
  bind_writer(module);
  bind_columns(module);
  bind_table_reader(module);
  bind_table_writer(module);
  bind_update(module);
  bind_hashes(module);
  bind_perfect(module);
  bind_fingerprints(module);
  bind_probability(module);
  bind_geometry(module);
  bind_neighbours(module);
}
