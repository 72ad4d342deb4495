(* What is proved of pairwise_hash. This file and definition.v are all that must be read to know
   that: Coq checks that theorems.v proves `all_claims`, without any axiom. *)

From Coq Require Import QArith Qabs.
From Hashbound Require Import definition.

(* The sum of f over all lists of n numbers of 32 bits. *)
Fixpoint sum_over_tapes (n : nat) (f : tape -> Z) : Z :=
  match n with
  | O => f []
  | S rest => sum (2^32) (fun half => sum_over_tapes rest (fun t => f (half :: t)))
  end.

Definition ratio (a b : Z) : Q := inject_Z a / inject_Z b.

(* The share of all tapes of n halves on which the event holds. Z.b2z is 1 for true, and else 0. *)
Definition probability (n : nat) (event : tape -> bool) : Q :=
  ratio (sum_over_tapes n (fun t => Z.b2z (event t))) (sum_over_tapes n (fun _ => 1)).

(* The probability of an event about the values that the function h gives two keys... *)
Definition for_hashes (h : tape -> key -> Z) (k k' : key) (event : Z -> Z -> bool) : Q :=
  probability halves (fun t => event (h t k) (h t k')).

(* ...and about two independent uniform words. *)
Definition for_random_words (event : Z -> Z -> bool) : Q :=
  ratio (sum (2^64) (fun a => sum (2^64) (fun b => Z.b2z (event a b)))) (2^128).

Definition valid (k : key) : Prop :=
  match k with
  | Integer x => 0 <= x < 2^64
  | Bytes s => Forall (fun byte => 0 <= byte < 2^8) s /\ size s < 2^62
  end.

Definition bits_set (mask : Z) : Z := sum 64 (fun i => Z.b2z (Z.testbit mask i)).

Section Claims.
  Variables (h : tape -> key -> Z) (k k' : key).
  Let delta := ratio 6 (2^64).

  Definition pair_is_uniform := forall event,
    (Qabs (for_hashes h k k' event - for_random_words event) <= delta)%Q.

  Definition collision_is_rare :=
    (for_hashes h k k' Z.eqb <= ratio 1 (2^64) + delta < ratio 1 (2^61))%Q.

  Definition chosen_bits_seldom_agree := forall mask, 0 <= mask < 2^64 ->
    let agree a b := Z.land a mask =? Z.land b mask in
    (for_hashes h k k' agree <= ratio 1 (2^bits_set mask) + delta)%Q.

  Definition remainders_seldom_agree := forall m, 0 < m ->
    let agree a b := a mod m =? b mod m in
    (for_hashes h k k' agree <= ratio 1 m + ratio 1 (2^61))%Q.

  (* Two independent tapes are the first and the second part of one that is twice as long. *)
  Definition double_collision_is_rare :=
    let collide t := h t k =? h t k' in
    let both (t : tape) := andb (collide (firstn halves t)) (collide (skipn halves t)) in
    (probability (halves + halves) both <= ratio 1 (2^122))%Q.
End Claims.

Definition all_claims : Prop := forall h k k',
  h = hash \/ h = file_hash -> valid k -> valid k' -> k <> k' ->
  pair_is_uniform h k k' /\
  collision_is_rare h k k' /\
  chosen_bits_seldom_agree h k k' /\
  remainders_seldom_agree h k k' /\
  double_collision_is_rare h k k'.
