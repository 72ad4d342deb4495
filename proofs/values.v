(* Computes values.txt with the function that the claims are about. The C++ must give the same
   values: tests/hash/proved_values_test.cpp. A line is one of these, with decimal numbers:

     seed W0 W1 W2 W3       the seed of the lines that follow
     integer X VALUE
     mixed N VALUE          N bytes of `mixed`, below
     ones N VALUE           N bytes 0xff *)

From Coq Require Import DecimalString String.
From Hashbound Require Import definition generator.

(* The low bytes of x, 75 x + 74 mod 65537, and so on. A string of n bytes starts from x = n. *)
Fixpoint mixed (n : nat) x :=
  match n with
  | O => []
  | S rest => x mod 256 :: mixed rest ((75 * x + 74) mod 65537)
  end.

Definition around := flat_map (fun n => [n - 1; n; n + 1]).

(* Both sides of each boundary: between rows of step 2, and of a pair, a stripe and a block. *)
Definition boundaries :=
  [0; 1; 2; 3; 4; 7; 8; 9; 15; 16; 17]
  ++ around [24; 32; 48; 240; 256; 384; 4096; 4096 + 128; 8192].
Definition integers := [0; 1; 2; 255; 2^32 - 1; 2^32; 2^63; 0x0123456789abcdef; 2^64 - 1].

Definition line (name : string) (numbers : list Z) : string :=
  String.concat " "%string (name :: map (fun z => NilEmpty.string_of_int (Z.to_int z)) numbers).

Definition lines seed mixed_sizes ones_sizes :=
  let value := hash (draw seed 25) in
  [line "seed" seed]
  ++ map (fun x => line "integer" [x; value (Integer x)]) integers
  ++ map (fun n => line "mixed" [n; value (Bytes (mixed (Z.to_nat n) n))]) mixed_sizes
  ++ map (fun n => line "ones" [n; value (Bytes (repeat 0xff (Z.to_nat n)))]) ones_sizes.

Definition all_lines :=
  lines [0; 0; 0; 0] (range 260 ++ [1000; 3 * 4096; 5 * 4096 + 77]) []
  ++ lines [1; 0; 0; 0] boundaries [3 * 4096 + 1]
  ++ lines [2^64 - 1; 0x0123456789abcdef; 2^63; 0xfedcba9876543210] [100; 700; 5000] boundaries.

Definition newline := String (Ascii.ascii_of_nat 10) EmptyString.
Redirect "values" Compute String.concat newline all_lines.
