#include "core/url.hpp"

#include <filesystem>
#include <system_error>

#include "core/text.hpp"

namespace hashbound::detail {
namespace {

/// With one slash, any other name before a colon may as well be a host's or a folder's.
constexpr std::string_view usual_schemes =
    " http https ftp ftps sftp ssh file s3 s3a s3n r2 oss gs gcs az adl abfs abfss wasb wasbs"
    " hdfs webhdfs dbfs hf smb ";

/// In lower case; empty if `path` is no URL.
std::string scheme_of(std::string_view path) {
  const std::size_t colon = path.find(":/");
  if (colon == std::string_view::npos) return {};
  std::string scheme = ascii_lower(path.substr(0, colon));
  // One letter is a drive of Windows. Colons chain schemes, as in simplecache::s3://.
  if (scheme.size() < 2 || scheme[0] < 'a' ||
      scheme.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789+-.:") != std::string::npos)
    return {};
  if (path.substr(colon).starts_with("://") ||
      usual_schemes.find(' ' + scheme + ' ') != std::string_view::npos)
    return scheme;
  return {};
}

}  // namespace

std::optional<url_advice> advice_for_url(std::string_view path, bool is_output) {
  std::error_code unknown;
  const std::string here = std::filesystem::current_path(unknown) / "";
  if (path.starts_with(here)) path.remove_prefix(here.size());
  const std::string scheme = scheme_of(path);
  if (scheme.empty()) return std::nullopt;
  std::string advice = is_output ? "write to a local path, and upload the result"
                                 : "download it, and pass the path of the copy";
  if (scheme == "file") advice = "pass the plain path, without file://";
  return url_advice{std::string{path}, std::string{"this is a URL, and only local files are "} +
                                           (is_output ? "written: " : "read: ") + advice};
}

}  // namespace hashbound::detail
