#include "command_line.hpp"

#include <algorithm>
#include <stdexcept>
#include <utility>

#include <CLI/CLI.hpp>

#include "console.hpp"
#include "core/text.hpp"

namespace hashbound::cli {
namespace {

/// CLI11 reads "[a,b]" as a list. This byte, which no argument can hold, hides the bracket from it.
constexpr char shield = '\0';

std::string unshielded(std::string argument) {
  std::erase(argument, shield);
  return argument;
}

command_line::setter checked(const std::string& name, const command_line::setter& set) {
  return [name, set](const std::string& text) {
    try {
      set(text);
    } catch (const std::invalid_argument& expected) {
      throw std::invalid_argument{name + " takes " + expected.what() + ", not " +
                                  detail::in_quotes(text)};
    }
  };
}

std::string one_of(const std::vector<std::string>& words) {
  std::string text;
  for (const std::string& word : words) text += (text.empty() ? "one of " : ", ") + word;
  return text;
}

/// The flag itself says what it takes, when it is given nothing.
std::vector<std::string> choices_of(const command_line::setter& set) try {
  if (set) set("");
  return {};
} catch (const unknown_choice& refusal) {
  return refusal.words();
} catch (const std::exception&) {
  return {};
}

}  // namespace

unknown_choice::unknown_choice(std::vector<std::string> words)
    : std::invalid_argument(one_of(words)),
      words_(std::make_shared<const std::vector<std::string>>(std::move(words))) {}

command_line::command_line(std::vector<flag_facts>& listed) : command_line("", "", {}) {
  listed_ = &listed;
  list("-h,--help", "", "Print the help of this command");
}

void command_line::list(const std::string& name, const std::string& placeholder,
                        const std::string& help, const setter& set) {
  if (listed_ == nullptr || !name.starts_with('-')) return;
  const std::size_t comma = name.find(',');
  std::vector<std::string> names{name.substr(0, comma)};
  if (comma != std::string::npos) names.push_back(name.substr(comma + 1));
  listed_->push_back({names, help, placeholder, choices_of(set)});
}

command_line::command_line(const std::string& command, const std::string& summary,
                           std::vector<std::string> arguments)
    : app_(std::make_shared<CLI::App>(summary, "hashbound " + command)),
      arguments_(std::move(arguments)) {
  app_->get_formatter()->column_width(24);
  app_->get_formatter()->label("REQUIRED", "(required)");
}

void command_line::required(const std::string& name, std::string& target, const std::string& help) {
  list(name, "FILE", help);
  app_->add_option(name, target, help)
      ->transform(unshielded)
      ->required()
      ->type_name(name.starts_with('-') ? "FILE" : "");
}

void command_line::required(const std::string& name, std::vector<std::string>& target,
                            const std::string& help) {
  app_->add_option(name, target, help)->transform(unshielded)->required()->type_name("");
}

void command_line::optional(const std::string& name, std::string& target, const std::string& help) {
  app_->add_option(name, target, help)->transform(unshielded)->type_name("");
}

void command_line::optional(const std::string& name, std::vector<std::string>& target,
                            const std::string& help) {
  app_->add_option(name, target, help)->transform(unshielded)->type_name("");
}

void command_line::option(const std::string& name, const std::string& placeholder,
                          const std::string& help, const setter& set) {
  list(name, placeholder, help, set);
  app_->add_option_function<std::string>(name, checked(name, set), help)
      ->transform(unshielded)
      ->type_name(placeholder);
}

void command_line::repeated(const std::string& name, const std::string& placeholder,
                            const std::string& help, const setter& set) {
  list(name, placeholder, help, set);
  const auto set_each = [set_one = checked(name, set)](const CLI::results_t& texts) {
    std::ranges::for_each(texts, set_one);
    return true;
  };
  app_->add_option(name, CLI::callback_t{set_each}, help)
      ->take_all()
      ->transform(unshielded)
      ->type_name(placeholder);
}

void command_line::flag(const std::string& name, bool& target, const std::string& help) {
  list(name, "", help);
  app_->add_flag(name, target, help);
}

bool command_line::parse(const std::string& examples) {
  if (listed_ != nullptr) return false;
  app_->footer("Examples:\n" + examples);
  for (std::string& argument : arguments_) {
    if (argument.starts_with('[') || argument.starts_with('{')) argument.insert(0, 1, shield);
  }
  std::ranges::reverse(arguments_);  // CLI11 takes them from the back.
  try {
    app_->parse(arguments_);
  } catch (const CLI::CallForHelp&) {
    print(app_->help());
    return false;
  } catch (const CLI::ParseError& fault) {
    throw std::invalid_argument{detail::escaped(fault.what()) + " (see " + app_->get_name() +
                                " --help)"};
  }
  return true;
}

}  // namespace hashbound::cli
