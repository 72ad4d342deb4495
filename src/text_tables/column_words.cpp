#include "text_tables/column_words.hpp"

#include <algorithm>
#include <set>

#include "text_tables/columns.hpp"

namespace hashbound::detail {
namespace {

constexpr std::string_view usual_names =
    "abbr abbrev abbreviation abstract account acronym action activity addr address age agency "
    "airport album alias amount animal answer area article artist assignment attr attribute "
    "author balance barcode birthday book branch brand breed capital caption category channel "
    "character chrom chromosome citation city class client club code col color colour column "
    "command comment company condition contact content context continent cost count country "
    "county course created currency customer data date day definition department dept desc "
    "description dest destination detail device director district division doc document domain "
    "dst duration email employee employer entity entry event expected extension faculty family "
    "feature field file filename firstname flag folder food format forename freq frequency "
    "fruit fullname function gender gene genre genus gloss grade group guid hash header "
    "headline headword hex host hostname id identifier image index industry info input "
    "institution ip isbn iso item job k key keyword kind label lang language lastname lat "
    "latitude lemma length letter level license link lng locale location login lon longitude "
    "mail manager manufacturer meaning member message method mime mode model module month movie "
    "msg msgid msgstr name nation nationality nick nickname note num number object occupation "
    "office option order org organisation organization origin output owner package page param "
    "parameter parent password path pattern person phone phrase place platform player port pos "
    "position postcode predicate prefix price priority product profession project prompt "
    "property protein provider province publisher qty quantity query question rank rating "
    "reason ref reference region relation remark reply response result review role room school "
    "score section sector sentence sentiment sequence serial service setting sex shape site "
    "size sku slug song source speaker species src state station status stem street string "
    "student subject suffix summary supplier surname symbol synonym tag target task team "
    "telephone term text ticker time timestamp timezone title token topic total town "
    "translation tweet type uid unit university updated uri url user userid username uuid v val "
    "value variable variant vendor version website weight word year zip zipcode zone adresse "
    "anzahl artikel beschreibung bezeichnung datum farbe kategorie kunde land menge nachname "
    "nummer ort plz preis schlüssel stadt straße titel vorname wert wort catégorie clé couleur "
    "libellé mot nom pays prénom prix titre valeur ville apellido categoría ciudad clave código "
    "descripción fecha nombre país palabra precio valor cidade descrição nome cognome città "
    "codice descrizione naam plaats prijs waarde cena imię klucz kod kraj miasto nazwa nazwisko "
    "opis słowo wartość namn navn nimi город значение имя ключ код название описание слово "
    "страна фамилия цена 名称 名前 姓名 城市 地址 编号 住所 이름 ";

/// These name columns in pairs, as "from" and "to" do, or go with a word of the first list.
constexpr std::string_view paired_names =
    "from new no old of per to left right before after w u x y z en de fr es it pt nl pl ru ja "
    "zh english german french spanish italian portuguese dutch polish russian japanese chinese "
    "latin full short long given middle home main common original display postal official first "
    "last start end head body error active sample example ";

enum class letter_kind { other, digit, capital, small };

letter_kind kind_of_letter(char byte) {
  if (byte >= '0' && byte <= '9') return letter_kind::digit;
  if (byte >= 'A' && byte <= 'Z') return letter_kind::capital;
  const bool is_small = (byte >= 'a' && byte <= 'z') || static_cast<unsigned char>(byte) >= 0x80;
  return is_small ? letter_kind::small : letter_kind::other;
}

using word_set = std::set<std::string, std::less<>>;

word_set set_of(std::string_view list) {
  const std::vector<std::string> words = words_of(list);
  return {words.begin(), words.end()};
}

bool is_usual_name(const std::string& word) {
  static const word_set names = set_of(usual_names);
  const auto without = [&word](std::string_view ending, const char* instead) {
    return word.size() > ending.size() + 1 && word.ends_with(ending) &&
           names.contains(word.substr(0, word.size() - ending.size()) + instead);
  };
  return names.contains(word) || without("s", "") || without("ses", "s") || without("ies", "y");
}

bool is_known_word(const std::string& word) {
  static const word_set paired = set_of(paired_names);
  return is_usual_name(word) || paired.contains(word);
}

}  // namespace

std::vector<std::string> words_of(std::string_view cell) {
  using enum letter_kind;
  std::vector<std::string> words;
  letter_kind last = other;
  bool after_ascii = false;
  for (const char byte : cell) {
    const letter_kind kind = kind_of_letter(byte);
    const bool starts = last == other || (kind == digit) != (last == digit) ||
                        (kind == capital && last == small && after_ascii);
    if (kind != other && starts) words.emplace_back();
    if (kind != other) words.back() += byte;
    last = kind;
    after_ascii = static_cast<unsigned char>(byte) < 0x80;
  }
  for (std::string& word : words) word = folded_name(word);
  return words;
}

std::size_t points_as_name(std::string_view cell) {
  constexpr std::size_t longest_heading = 40;
  if (cell.size() > longest_heading) return 0;
  std::vector<std::string> words = words_of(cell);
  // As in "address2".
  if (words.size() > 1 && kind_of_letter(words.back()[0]) == letter_kind::digit) words.pop_back();
  if (words.empty()) return 0;
  if (std::ranges::all_of(words, is_known_word)) {
    return std::ranges::any_of(words, is_usual_name) ? 2 : 1;
  }
  if (!is_usual_name(words.front()) && !is_usual_name(words.back())) return 0;
  const bool is_identifier = cell.find_first_of(" -./") == std::string_view::npos;
  return is_identifier && is_usual_name(words.back()) ? 2 : 1;
}

}  // namespace hashbound::detail
