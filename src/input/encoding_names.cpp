#include "input/encoding_names.hpp"

#include <algorithm>
#include <array>
#include <stdexcept>
#include <vector>

#include "core/text.hpp"
#include "input/converter.hpp"

namespace hashbound::detail {
namespace {

struct python_codec {
  constexpr python_codec(std::string_view to, std::string_view from, std::string_view pairs = {})
      : converter(to), names(from), corrections(pairs) {}

  std::string_view converter;
  /// Python's names, without their punctuation.
  std::string_view names;
  std::string_view corrections;
};

/// The codecs with a name that no rule of spelling leads from, or with a newer table than iconv's.
constexpr auto python_codecs = std::to_array<python_codec>({
    {"utf-8", "utf8 utf8sig u8 utf utf8ucs2 utf8ucs4 cp65001"},
    {"utf-7", "u7 unicode11utf7"},
    {"utf-16", "u16"},
    {"utf-16be", "unicodebigunmarked"},
    {"utf-16le", "unicodelittleunmarked"},
    {"utf-32", "u32"},
    {"ascii", "646 ansix341968 ansix341986 iso646irv1991"},
    {"iso-8859-1", "latin 8859 iso8859 iso885911987 charmap"},
    {"iso-8859-2", "iso885921987"},
    {"iso-8859-3", "iso885931988"},
    {"iso-8859-4", "iso885941988"},
    {"iso-8859-5", "iso885951988"},
    {"iso-8859-6", "iso885961987"},
    {"iso-8859-7", "iso885971987"},
    {"iso-8859-8", "iso885981988 iso88598e iso88598i"},
    {"iso-8859-9", "iso885991989"},
    {"iso-8859-10", "iso8859101992"},
    {"iso-8859-11", "iso8859112001 thai"},
    {"iso-8859-14", "iso8859141998"},
    {"iso-8859-15", "l9"},
    {"iso-8859-16", "iso8859162001"},
    {"tis-620", "tis6200 tis62025290 tis62025291"},
    {"cp037", "ibm039"},
    {"cp273", "273", "\u00af\u203e"},
    {"cp424", "424 ebcdiccphe", "\u21d4\u2017"},
    {"cp858", "csibm858"},
    {"cp861", "cpis csibm861"},
    {"cp1125", "ibm1125 cp866u"},
    {"hp-roman8", "cp1051 ibm1051"},
    {"rk1048", "kz1048"},
    {"pt154", "ptcp154 csptcp154 cp154 cyrillicasian"},
    {"macintosh", "macroman", "\u0394\u2206\ue01e\uf8ff"},
    {"mac-cyrillic", "maccyrillic", "\u00a4\u20ac"},
    {"mac-centraleurope", "maclatin2 maccenteuro maccentraleurope"},
    {"mac-is", "maciceland",
     "\u2020\u00dd\u0394\u2206\u2014\u2013\u2013\u2014\u25c6\u25ca"
     "\u00a4\u20ac\u0110\u00d0\u0111\u00f0\u2021\u00fd\ue01e\uf8ff"},
    {"big5", "big5tw csbig5 xmactradchinese"},
    {"big5-hkscs", "hkscs"},
    {"cp950", "ms950"},
    {"gb2312", "chinese csiso58gb231280 eucgb2312cn gb23121980 gb231280 isoir58 xmacsimpchinese"},
    {"gb18030", "gb180302000"},
    {"euc-kr", "korean ksc5601 ksc56011987 ksx1001 xmackorean"},
    {"cp949", "ms949"},
    {"johab", "ms1361", "\u20a9\\"},
    {"cp932", "mskanji"},
    {"sjis", "sjis shiftjis xmacjapanese", "\u00a5\\\u203e~"},
    {"shift_jisx0213", "shiftjis2004 sjis2004",
     "\u2014\u2015\uff3c\\\uff5e~\uff5f\u2985\uff60\u2986"},
    {"shift_jisx0213", "shiftjisx0213 sjisx0213",
     "\u2014\u2015\uff3c\\\uff5e~\uff5f\u2985\uff60\u2986\u9b1c\u9b1d"},
    {"euc-jisx0213", "eucjis2004 jisx0213 eucjisx0213", "\u2014\u2015\uff5f\u2985\uff60\u2986"},
    {"iso-2022-jp-2", "iso2022jp1 iso2022jpext"},
    {"iso-2022-jp-3", "iso2022jp3 iso2022jp2004", "\u2014\u2015\uff5f\u2985\uff60\u2986"},
});

std::string without_punctuation(std::string name) {
  std::erase_if(name, [](char letter) {
    return std::string_view{" -_.:"}.find(letter) != std::string_view::npos;
  });
  return name;
}

}  // namespace

known_encoding find_encoding(const std::string& lower_case_name) {
  if (open_converter(lower_case_name)) return {lower_case_name, {}};
  // To iconv, an empty name is the locale's encoding.
  if (const std::string bare = without_punctuation(lower_case_name); !bare.empty()) {
    std::vector<known_encoding> candidates;
    for (const python_codec& codec : python_codecs) {
      if ((' ' + std::string{codec.names} + ' ').find(' ' + bare + ' ') != std::string::npos)
        candidates.push_back({std::string{codec.converter}, codec.corrections});
    }
    std::string dashed = lower_case_name;
    std::ranges::replace(dashed, '_', '-');
    for (const std::string& name : {dashed, bare, "cp" + bare}) candidates.push_back({name, {}});
    for (const known_encoding& candidate : candidates) {
      if (open_converter(candidate.name)) return candidate;
    }
  }
  throw std::invalid_argument{"--encoding " + in_quotes(lower_case_name) + " is unknown to " +
                              std::string{advice_for_unknown_encoding()}};
}

}  // namespace hashbound::detail
