#pragma once

#include <hashbound/core/error.hpp>
#include <hashbound/core/seed.hpp>
#include <hashbound/dictionary/dictionary.hpp>
#include <hashbound/dictionary/dictionary_builder.hpp>
#include <hashbound/hash/universal_hash.hpp>
#include <hashbound/perfect/perfect_hash.hpp>
