#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

namespace CLI {
class App;
}  // namespace CLI

namespace hashbound::cli {

/// The arguments of one command. Only command_line.cpp includes CLI11, which is slow to compile.
class command_line {
 public:
  /// Takes a flag's text. If it throws std::invalid_argument, that says what was expected.
  using setter = std::function<void(const std::string&)>;

  command_line(const std::string& command, const std::string& summary,
               std::vector<std::string> arguments);

  /// A positional argument, or with a name like "-o,--output" a flag, that must be given.
  void required(const std::string& name, std::string& target, const std::string& help);
  void required(const std::string& name, std::vector<std::string>& target, const std::string& help);
  void optional(const std::string& name, std::string& target, const std::string& help);
  void optional(const std::string& name, std::vector<std::string>& target, const std::string& help);
  void option(const std::string& name, const std::string& placeholder, const std::string& help,
              const setter& set);
  /// An option that may be given several times. `set` takes each text in turn.
  void repeated(const std::string& name, const std::string& placeholder, const std::string& help,
                const setter& set);
  void flag(const std::string& name, bool& target, const std::string& help);

  /// Returns false if it printed the help, which ends with `examples`.
  /// Throws std::invalid_argument.
  [[nodiscard]] bool parse(const std::string& examples);

 private:
  std::shared_ptr<CLI::App> app_;
  std::vector<std::string> arguments_;
};

}  // namespace hashbound::cli
